import Constrainautor from '@kninnug/constrainautor';
import Delaunator from 'delaunator';
import { cyclic, leastBy, maximum, range } from '../../core/collections';
import { cross, distance, dot, normalize, scale, subtract } from '../../math/vector';
import { ProfileError } from './contours';
import { type Contour, createCut, type Link, type Node, reverseLink } from './link';

export interface Triangulation {
  readonly triangles: readonly Contour[];
  /** For each side of a triangle that follows a link, either way round, that link. */
  readonly linkAlong: ReadonlyMap<Link, Link>;
}

/** These keep the links off the convex hull, where nodes almost in line would make slivers. */
const FAR_NODES = [
  [-5, 0],
  [5, 0],
  [0, -5],
  [0, 5],
];
const SHEAR = 1e-4;

/**
 * The constrained Delaunay triangulation of the material, with the links in place of their chords.
 * The chords must not cross. Extra nodes that lie outside the material are ignored.
 */
export function triangulate(links: readonly Link[], extraNodes: readonly Node[]): Triangulation {
  const nodes = [...new Set([...links.flatMap(({ start, end }) => [start, end]), ...extraNodes])];
  const ids = new Map(nodes.map((node, id) => [node, id]));
  const endsOf = ({ start, end }: Link): [number, number] => [ids.get(start) ?? -1, ids.get(end) ?? -1];
  const delaunay = new Delaunator(Float64Array.from([...ownCoordinates(nodes), ...FAR_NODES].flat()));
  const constraints = new Constrainautor(delaunay);
  for (const link of links) {
    try {
      constraints.constrainOne(...endsOf(link));
    } catch {
      // It throws only where a chord runs through a node or across another chord.
      throw new ProfileError('touches itself', link.start);
    }
  }
  const { triangles: origins, halfedges: twins } = delaunay;

  const linkAlong = new Map(links.map((link) => [link, link]));
  links.filter(({ isInner }) => isInner).forEach((link) => linkAlong.set(reverseLink(link), link));
  const sides = new Map([...linkAlong.keys()].map((side) => [endsOf(side).join(), side]));
  const targetOf = (halfEdge: number) => origins[halfEdge % 3 === 2 ? halfEdge - 2 : halfEdge + 1];
  const linkAt = (halfEdge: number) => sides.get(`${origins[halfEdge]},${targetOf(halfEdge)}`);

  const triangleOf = (halfEdge: number) => Math.floor(halfEdge / 3);
  const inside = new Set(range(origins.length).filter(linkAt).map(triangleOf));
  const corners: number[][] = [];
  for (const triangle of inside) {
    const halfEdges = [3 * triangle, 3 * triangle + 1, 3 * triangle + 2];
    for (const halfEdge of halfEdges.filter((side) => !linkAt(side))) {
      if (twins[halfEdge] < 0) throw new ProfileError('does not enclose its material', links[0].start);
      inside.add(triangleOf(twins[halfEdge]));
    }
    const first = leastBy(range(3), (at) => origins[halfEdges[at]]);
    corners.push(range(3).map((at) => origins[cyclic(halfEdges, first + at)]));
  }
  // The order follows the nodes' numbers, and so does not depend on rounding.
  const triangles = corners
    .sort((a, b) => a[0] - b[0] || a[1] - b[1])
    .map((triangle) =>
      triangle.map((from, at) => {
        const to = cyclic(triangle, at + 1);
        return sides.get(`${from},${to}`) ?? createCut(nodes[from], nodes[to]);
      }),
    );
  return { triangles, linkAlong };
}

/**
 * Coordinates within the unit disc that do not depend on where the profile lies. They are mirrored, because
 * Delaunator's triangles run clockwise, and slightly sheared, which decides between nodes on one circle.
 */
function ownCoordinates(nodes: readonly Node[]): number[][] {
  const [origin] = nodes;
  const reach = maximum(nodes.map((node) => distance(node, origin)));
  const axis = scale(normalize(subtract(nodes[1], origin)), 1 / reach);
  return nodes.map((node) => {
    const offset = subtract(node, origin);
    const [x, y] = [dot(offset, axis), cross(offset, axis)[2]];
    return [x * (1 + Math.SQRT2 * SHEAR) + SHEAR * y, y];
  });
}
