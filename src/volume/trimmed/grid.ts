import { maximum } from '../../core/collections';
import type { Affine } from '../../math/affine';
import type { Vector3 } from '../../math/vector';

/** A box of equal cells, which each further level halves. */
export interface Grid {
  /** A rigid motion from the box, which has its least corner at the origin, into the model. */
  readonly frame: Affine;
  readonly extent: Vector3;
  /** The number of cells along each axis, on level 0. */
  readonly counts: Vector3;
}

/** Cells are not halved along an axis where they are already this much shorter than along another. */
const SHORT_SIDE = 0.6;

/** The counts of cells on the level after one with these counts. */
export function finerCounts({ extent }: Grid, counts: Vector3): Vector3 {
  const sides = counts.map((count, axis) => extent[axis] / count);
  const along = (axis: number) => (sides[axis] < SHORT_SIDE * maximum(sides) ? 1 : 2) * counts[axis];
  return [along(0), along(1), along(2)];
}
