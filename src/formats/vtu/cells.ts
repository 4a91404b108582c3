import { cartesianProduct, range } from '../../core/collections';
import { stridesOf } from '../../spline/reshape';

/**
 * The corners, edges, faces and interior of a cell in VTK's order. In each direction, a piece lies at
 * the start (0), at the end (1), or between them (-).
 */
const PIECES = {
  quadrilateral: '00 10 11 01  -0 1- -1 0-  --',
  hexahedron:
    '000 100 110 010 001 101 111 011  -00 1-0 -10 0-0 -01 1-1 -11 0-1 00- 10- 11- 01-  0-- 1-- -0- -1- --0 --1  ---',
};

/** VTK_BEZIER_QUADRILATERAL and VTK_BEZIER_HEXAHEDRON, by dimension. */
export const CELL_TYPES = { 2: 77, 3: 79 };
export const TRIANGLE = 5;

/** For each point of a VTK cell, its place in the grid of Bézier points. */
export function pointOrder(degrees: readonly number[]): number[] {
  const strides = stridesOf(degrees.map((degree) => degree + 1));
  const pieces = (degrees.length === 2 ? PIECES.quadrilateral : PIECES.hexahedron).split(/ +/);
  return pieces.flatMap((piece) => {
    const runs = degrees.map((degree, direction) =>
      piece[direction] === '-' ? range(degree).slice(1) : [degree * Number(piece[direction])],
    );
    return cartesianProduct(runs).map((indices) =>
      indices.reduce((place, index, direction) => place + index * strides[direction], 0),
    );
  });
}
