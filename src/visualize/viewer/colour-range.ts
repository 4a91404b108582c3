import { sortedBy, sum } from '../../core/collections';
import { cross, norm, subtract, vectorAt } from '../../math/vector';
import { isConstant, type Legend } from '../scalars';
import type { Sheet } from './scene-data';

/** The ends of the colour bar that the user has set. */
export interface ColourRange {
  readonly min?: number;
  readonly max?: number;
}

export interface PaintedSheet {
  readonly sheet: Pick<Sheet, 'positions' | 'triangles'>;
  readonly values: Float64Array;
}

/** Gradients, which have no limit at sharp inner corners and at the borders of supports. */
const PEAKED_FIELD = /^(vonMises|stress|heatFlux)\b/;
/** The share of the surface that may lie beyond each end of the bar. */
const PEAK_AREA = 0.005;
/** A peak is left out only if it would take this share of the bar for itself. */
const PEAK_SHARE = 0.4;

/** The legend to paint with: as the user has set it, and else without peaks that would leave all the rest one colour. */
export function narrowed(full: Legend, painted: readonly PaintedSheet[], chosen: ColourRange): Legend {
  if (full.isCategorical || isConstant(full)) return full;
  const usual = PEAKED_FIELD.test(full.field) ? withoutPeaks(full, painted) : full;
  const { min = usual.min, max = usual.max } = chosen;
  return min < max ? { ...full, min, max } : usual;
}

function withoutPeaks(full: Legend, painted: readonly PaintedSheet[]): Legend {
  const samples = sortedBy(painted.flatMap(samplesOf), ({ value }) => value);
  const spare = PEAK_AREA * sum(samples.map(({ area }) => area));
  const [low, high] = [samples, samples.toReversed()].map((ordered) => {
    let passed = 0;
    return ordered.find(({ area }) => (passed += area) > spare)?.value ?? NaN;
  });
  const isPeak = (height: number) => height > PEAK_SHARE * (height + high - low);
  const legend = {
    ...full,
    min: isPeak(low - full.min) ? low : full.min,
    max: isPeak(full.max - high) ? high : full.max,
  };
  return isConstant(legend) ? full : legend;
}

/** Weighted by area, since refinement crowds the vertices around the very peaks. */
function samplesOf({ sheet: { positions, triangles }, values }: PaintedSheet) {
  const samples = Array.from(values, (value) => ({ value, area: 0 }));
  for (let triangle = 0; 3 * triangle < triangles.length; triangle++) {
    const corners = vectorAt(triangles, triangle);
    const [a, b, c] = corners.map((vertex) => vectorAt(positions, vertex));
    const area = norm(cross(subtract(b, a), subtract(c, a)));
    corners.forEach((vertex) => (samples[vertex].area += area));
  }
  return samples;
}
