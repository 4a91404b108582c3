import type { Location } from '../../bezier/locate';
import { leastBy, minimum, range } from '../../core/collections';
import { distanceToBox } from '../../math/box';
import { clamp, distance, type Vector3, vectorAt } from '../../math/vector';
import { closestOnTriangle, type TriangleLocator } from '../../mesh/triangle-locator';
import { facetsOf } from '../../meshing/cutting/fragment';
import type { Cell } from './cell';
import type { Hierarchy } from './hierarchy';

/** The nearest point of the material to one in the grid's coordinates. */
export function locateInHierarchy(hierarchy: Hierarchy, surface: TriangleLocator, target: Vector3): Location {
  const point = surface.contains(target) ? target : surface.closest(target).point;
  let cell = holderOf(hierarchy.roots, point);
  while (hierarchy.isRefined(cell)) {
    cell = holderOf(cell.children(), point);
  }
  const { min, max } = cell.fragment.cell;
  return {
    element: hierarchy.leaves.indexOf(cell),
    local: point.map((coordinate, axis) => clamp((coordinate - min[axis]) / (max[axis] - min[axis]), 0, 1)),
    distance: distance(point, target),
  };
}

/** A box is convex, so of the pieces in it, the one that holds a point has the nearest facet. */
function holderOf(cells: readonly Cell[], point: Vector3): Cell {
  const gapTo = ({ fragment }: Cell) => distanceToBox(fragment.bounds, point);
  const nearest = leastBy(cells, gapTo);
  const rivals = cells.filter(({ key }) => key === nearest.key);
  return rivals.length === 1 ? nearest : leastBy(rivals, (cell) => distanceToFacets(cell, point));
}

function distanceToFacets({ fragment }: Cell, point: Vector3): number {
  const { triangles, faceIds } = facetsOf(fragment);
  const distances = range(faceIds.length).map((triangle) => {
    const [a, b, c] = range(3).map((corner) => vectorAt(triangles, 3 * triangle + corner));
    return distance(closestOnTriangle(point, a, b, c), point);
  });
  return minimum(distances);
}
