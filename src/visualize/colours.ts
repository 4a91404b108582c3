import { range } from '../core/collections';
import { clamp, dot, type Vector3 } from '../math/vector';

/** Red, green and blue in sRGB, from 0 to 255. */
export type Colour = Vector3;

/** From Oklab to the cube roots of the cone responses, and from those responses to linear sRGB (Ottosson 2020). */
const OKLAB_TO_CONES: readonly Vector3[] = [
  [1, 0.3963377774, 0.2158037573],
  [1, -0.1055613458, -0.0638541728],
  [1, -0.0894841775, -1.291485548],
];
const CONES_TO_LINEAR: readonly Vector3[] = [
  [4.0767416621, -3.3077115913, 0.2309699292],
  [-1.2684380046, 2.6097574011, -0.3413193965],
  [-0.0041960863, -0.7034186147, 1.707614701],
];

const RAMP_STEPS = 256;
const CATEGORY_COUNT = 21;
/** Turning by 8/21 of a circle, close to the golden angle, keeps consecutive hues far apart. */
const CATEGORY_TURN = (360 * 8) / CATEGORY_COUNT;

/**
 * Indigo through teal to yellow. Perceived lightness rises evenly, so that the ramp shows no false
 * contours, and keeps its order in grey and for the colour-blind.
 */
export const RAMP: readonly Colour[] = range(RAMP_STEPS).map((step) => {
  const t = step / (RAMP_STEPS - 1);
  return fromOklch(0.47 + 0.46 * t, 0.17 - 0.068 * Math.sin(Math.PI * t ** 0.85), 284 - 184 * t);
});

/** Colours of equal weight, for things that have no order. */
export const CATEGORIES: readonly Colour[] = range(CATEGORY_COUNT).map((index) =>
  fromOklch(0.76, 0.1, 245 + CATEGORY_TURN * index),
);

function fromOklch(lightness: number, chroma: number, hueInDegrees: number): Colour {
  const hue = (hueInDegrees * Math.PI) / 180;
  const oklab: Vector3 = [lightness, chroma * Math.cos(hue), chroma * Math.sin(hue)];
  const [long, medium, short] = OKLAB_TO_CONES.map((row) => dot(row, oklab) ** 3);
  const [red, green, blue] = CONES_TO_LINEAR.map((row) => encode(dot(row, [long, medium, short])));
  return [red, green, blue];
}

/** The transfer function of sRGB (IEC 61966-2-1). */
function encode(linear: number): number {
  const encoded = linear <= 0.0031308 ? 12.92 * linear : 1.055 * linear ** (1 / 2.4) - 0.055;
  return Math.round(255 * clamp(encoded, 0, 1));
}
