import { add, addScaled, AXES, cross, determinant, dot, ORIGIN, scale, type Vector3 } from './vector';

/** The map that takes the origin to `origin` and the three unit vectors to `axes`. */
export interface Affine {
  readonly origin: Vector3;
  readonly axes: readonly [Vector3, Vector3, Vector3];
}

export const IDENTITY: Affine = { origin: ORIGIN, axes: AXES };

export function mapVector({ axes }: Affine, [x, y, z]: Vector3): Vector3 {
  return addScaled(addScaled(scale(axes[0], x), axes[1], y), axes[2], z);
}

export function mapPoint(map: Affine, point: Vector3): Vector3 {
  return add(map.origin, mapVector(map, point));
}

/** First `inner`, then `outer`. */
export function compose(outer: Affine, inner: Affine): Affine {
  const [x, y, z] = inner.axes;
  return {
    origin: mapPoint(outer, inner.origin),
    axes: [mapVector(outer, x), mapVector(outer, y), mapVector(outer, z)],
  };
}

export function inverse({ origin, axes: [x, y, z] }: Affine): Affine {
  const factor = 1 / determinant(x, y, z);
  const rows = [cross(y, z), cross(z, x), cross(x, y)];
  const solve = (v: Vector3): Vector3 => scale([dot(rows[0], v), dot(rows[1], v), dot(rows[2], v)], factor);
  return { origin: solve(scale(origin, -1)), axes: [solve(AXES[0]), solve(AXES[1]), solve(AXES[2])] };
}

export function translation(offset: Vector3): Affine {
  return { origin: offset, axes: AXES };
}

export function scaling(factor: number): Affine {
  return { origin: ORIGIN, axes: [scale(AXES[0], factor), scale(AXES[1], factor), scale(AXES[2], factor)] };
}

/** The rotation about a unit vector through the origin, by the formula of Rodrigues. */
export function rotation(axis: Vector3, angle: number): Affine {
  const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
  const turn = (v: Vector3): Vector3 =>
    addScaled(addScaled(scale(v, cosine), cross(axis, v), sine), axis, dot(axis, v) * (1 - cosine));
  return { origin: ORIGIN, axes: [turn(AXES[0]), turn(AXES[1]), turn(AXES[2])] };
}
