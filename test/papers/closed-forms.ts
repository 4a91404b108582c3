// Plane strain, from Timoshenko and Goodier (1970), sections 28 and 35.
import { normalize, scale } from '../../src/math/vector';

export const NU = 0.3;

/** xx, yy and xy from the polar components at a point. */
function cartesian([x, y], radial, hoop, shear) {
  const [c, s] = normalize([x, y, 0]);
  return [
    radial * c * c + hoop * s * s - 2 * shear * c * s,
    radial * s * s + hoop * c * c + 2 * shear * c * s,
    (radial - hoop) * c * s + shear * (c * c - s * s),
  ];
}

export const [INNER, OUTER, MODULUS, PRESSURE] = [140.4, 161.9, 200e3, 10];

/** A thick cylinder under inner pressure. */
export function lame([x, y], outer = OUTER) {
  const [point, r] = [[x, y, 0], Math.hypot(x, y)];
  const [mean, ratio] = [(PRESSURE * INNER ** 2) / (outer ** 2 - INNER ** 2), (outer / r) ** 2];
  return {
    displacement: scale(point, (mean * (1 + NU) * (1 - 2 * NU + ratio)) / MODULUS),
    stress: cartesian(point, mean * (1 - ratio), mean * (1 + ratio), 0),
  };
}

/** The stress around a hole of radius 1, under a remote tension of 10 along x. */
export function kirsch(point) {
  const [q, angle] = [1 / (point[0] ** 2 + point[1] ** 2), 2 * Math.atan2(point[1], point[0])];
  return cartesian(
    point,
    5 * (1 - q + (1 - 4 * q + 3 * q * q) * Math.cos(angle)),
    5 * (1 + q - (1 + 3 * q * q) * Math.cos(angle)),
    -5 * (1 + 2 * q - 3 * q * q) * Math.sin(angle),
  );
}
