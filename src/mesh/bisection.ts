import { distance, type Vector3 } from '../math/vector';

/** Vertices to which more can be added. */
export interface Divisible {
  lengthOf(from: number, to: number): number;
  /** The same vertex whenever it is asked for, in either direction. */
  middleOf(from: number, to: number): number;
}

/** Halving until no side is over 1 turns a triangle into about this many times the square of its longest side. */
const PIECES_PER_SQUARE = 2;

/** The greatest length of a side at which bisection makes about so many pieces of some triangles. */
export function lengthForPieces(triangles: Iterable<readonly Vector3[]>, pieces: number): number {
  let squares = 0;
  for (const [a, b, c] of triangles) {
    squares += Math.max(distance(a, b), distance(b, c), distance(c, a)) ** 2;
  }
  return Math.sqrt((PIECES_PER_SQUARE * squares) / pieces);
}

/**
 * Halves the longest side (Rivara 1984) until none is over `longest`. How a side is divided depends on that side
 * alone, so its two triangles divide it alike.
 */
export function bisectTriangle(
  mesh: Divisible,
  [a, b, c]: readonly number[],
  longest: number,
  take: (corners: number[]) => void,
): void {
  const length = mesh.lengthOf(a, b);
  if (length < mesh.lengthOf(b, c) || length < mesh.lengthOf(c, a)) {
    bisectTriangle(mesh, [b, c, a], longest, take);
  } else if (length > longest) {
    const middle = mesh.middleOf(a, b);
    bisectTriangle(mesh, [a, middle, c], longest, take);
    bisectTriangle(mesh, [middle, b, c], longest, take);
  } else {
    take([a, b, c]);
  }
}

/** Two vertices for each piece that `bisectTriangle` makes of a side. */
export function bisectSegment(mesh: Divisible, from: number, to: number, longest: number): number[] {
  if (!(mesh.lengthOf(from, to) > longest)) return [from, to];
  const middle = mesh.middleOf(from, to);
  return [...bisectSegment(mesh, from, middle, longest), ...bisectSegment(mesh, middle, to, longest)];
}
