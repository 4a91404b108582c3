import { orient2d } from 'robust-predicates';
import type { Vector3 } from '../../math/vector';

/** 1 if the point is left of the line from a to b, -1 if right, 0 if on it. Exact. */
export function sideOfLine(a: Vector3, b: Vector3, point: Vector3): number {
  return -Math.sign(orient2d(a[0], a[1], b[0], b[1], point[0], point[1]));
}

/** True if two segments meet, other than in an end that they share as the same object. */
export function segmentsMeet(a: Vector3, b: Vector3, c: Vector3, d: Vector3): boolean {
  if (a === c || a === d || b === c || b === d) return false;
  for (let axis = 0; axis < 2; axis++) {
    if (Math.max(a[axis], b[axis]) < Math.min(c[axis], d[axis])) return false;
    if (Math.max(c[axis], d[axis]) < Math.min(a[axis], b[axis])) return false;
  }
  return sideOfLine(a, b, c) * sideOfLine(a, b, d) <= 0 && sideOfLine(c, d, a) * sideOfLine(c, d, b) <= 0;
}

export function polygonsMeet(one: readonly Vector3[], other: readonly Vector3[]): boolean {
  for (let i = 1; i < one.length; i++) {
    for (let j = 1; j < other.length; j++) {
      if (segmentsMeet(one[i - 1], one[i], other[j - 1], other[j])) return true;
    }
  }
  return false;
}
