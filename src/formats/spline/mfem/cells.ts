import { range } from '../../../core/collections';

/** MFEM's numbers for a point, a segment, a square and a cube. */
export const GEOMETRIES = [0, 1, 3, 5];

/** The vertices of a cube in MFEM's order, as 0 or 1 along each direction. A square has the first four. */
export const CORNERS = [
  [0, 0, 0],
  [1, 0, 0],
  [1, 1, 0],
  [0, 1, 0],
  [0, 0, 1],
  [1, 0, 1],
  [1, 1, 1],
  [0, 1, 1],
];

/** The vertices of each side of a square and of a cube, turning so that the side faces outward. */
const SIDES = {
  2: [
    [3, 0],
    [1, 2],
    [0, 1],
    [2, 3],
  ],
  3: [
    [3, 0, 4, 7],
    [1, 2, 6, 5],
    [0, 1, 5, 4],
    [2, 3, 7, 6],
    [3, 2, 1, 0],
    [4, 5, 6, 7],
  ],
};

/** The order in which MFEM numbers the faces of a cube. */
export const FACE_ORDER = [4, 2, 1, 3, 0, 5];

export function cornersOfSide(dimension: number, side: number): number[] {
  return SIDES[dimension === 2 ? 2 : 3][side];
}

/** The edges of a square or a cube that run along a direction, each from its start to its end. */
export function edgesAlong(dimension: number, direction: number): [number, number][] {
  const indexOf = (corner: readonly number[]) => CORNERS.findIndex((other) => other.join() === corner.join());
  return range(2 ** dimension)
    .filter((start) => CORNERS[start][direction] === 0)
    .map((start) => [start, indexOf(CORNERS[start].with(direction, 1))]);
}

/** The same for any order of the same vertices. */
export function keyOf(vertices: readonly number[]): string {
  return vertices.toSorted((a, b) => a - b).join();
}
