import { cartesianProduct } from '../../core/collections';
import {
  byRows,
  type Cell,
  hasSideAt,
  interiorOf,
  intersection,
  intervalOf,
  pointCell,
  straddles,
  touches,
} from './cell';
import type { Skeleton } from './skeleton';

/** The indices of a function's degree + 2 knots in each direction. */
export type IndexVectors = readonly (readonly number[])[];

/**
 * Where a function sits in the mesh: at its middle knot in a direction of odd degree, and between its middle two
 * in one of even degree. So odd degrees have vertices for anchors, even ones cells, and mixed ones edges or faces.
 */
export function anchorOf(vectors: IndexVectors): Cell {
  return vectors.flatMap((indices) => [indices[(indices.length - 1) >> 1], indices[indices.length >> 1]]);
}

/** The functions of a mesh, in rows by their anchors (Bazilevs et al. 2010, sections 4.1 and 4.4). */
export function inferFunctions(
  skeleton: Skeleton,
  degrees: readonly number[],
  vertices: readonly Cell[],
): IndexVectors[] {
  const anchors = skeleton.tree.cells().flatMap((cell) => anchorsOwnedBy(cell, skeleton, degrees));
  return [...anchors, ...vertices].sort(byRows).map((anchor) => {
    const section = interiorOf(anchor);
    return degrees.map((degree, direction) => {
      const [start, end] = intervalOf(anchor, direction);
      const below = skeleton.march(section, direction, start, -1, Math.ceil(degree / 2));
      const above = skeleton.march(section, direction, end, 1, Math.ceil(degree / 2));
      return [...below.reverse(), ...(degree % 2 ? [start] : [start, end]), ...above];
    });
  });
}

/**
 * An anchor is the intersection of all cells around it. Each is found from its low corner, by the first of those
 * cells. In a solid, this includes the points where edges from the two sides of a face cross.
 */
function anchorsOwnedBy(cell: Cell, skeleton: Skeleton, degrees: readonly number[]): Cell[] {
  const near = skeleton.cellsAt(cell);
  const places = degrees.map((degree, direction) => {
    const [start, end] = intervalOf(cell, direction);
    const sides = new Set(near.flatMap((other) => intervalOf(other, direction)));
    const starts = [start, ...[...sides].filter((place) => straddles(cell, direction, place))];
    return degree % 2 ? [...starts, end] : starts.map((place) => place + 1 / 2);
  });
  return cartesianProduct(places).flatMap((point) => {
    const probe = pointCell(point);
    if (near.find((other) => touches(other, probe)) !== cell) return [];
    const around = near.filter((other) => touches(other, probe));
    const common = around.reduce(intersection);
    const isAnchor = point.every((place, direction) =>
      degrees[direction] % 2
        ? around.some((other) => hasSideAt(other, direction, place))
        : common[2 * direction] === Math.floor(place),
    );
    return isAnchor ? [common.map((place, side) => (degrees[side >> 1] % 2 ? probe[side] : place))] : [];
  });
}
