import Constrainautor from '@kninnug/constrainautor';
import Delaunator from 'delaunator';
import { range } from '../../core/collections';
import { boxOf, centreOf, diagonalOf } from '../../math/box';
import { addScaled, AXES } from '../../math/vector';
import { ProfileError } from './contours';
import { type Contour, createCut, type Link, type Node, reverseLink } from './link';

export interface Triangulation {
  readonly triangles: readonly Contour[];
  /** For each side of a triangle that follows a link, either way round, that link. */
  readonly linkAlong: ReadonlyMap<Link, Link>;
}

/**
 * The constrained Delaunay triangulation of the material, with the links in place of their chords.
 * The chords must not cross. Extra nodes that lie outside the material are ignored.
 */
export function triangulate(links: readonly Link[], extraNodes: readonly Node[]): Triangulation {
  const nodes = [
    ...new Set([...links.flatMap(({ start, end }) => [start, end]), ...extraNodes]),
    ...frameAround(links),
  ];
  const ids = new Map(nodes.map((node, id) => [node, id]));
  const endsOf = ({ start, end }: Link): [number, number] => [ids.get(start) ?? -1, ids.get(end) ?? -1];
  // Delaunator's triangles run clockwise, so it gets the mirror image.
  const delaunay = new Delaunator(Float64Array.from(nodes.flatMap(([x, y]) => [x, -y])));
  new Constrainautor(delaunay, links.map(endsOf));
  const { triangles: origins, halfedges: twins } = delaunay;

  const linkAlong = new Map(links.map((link) => [link, link]));
  links.filter(({ isInner }) => isInner).forEach((link) => linkAlong.set(reverseLink(link), link));
  const sides = new Map([...linkAlong.keys()].map((side) => [endsOf(side).join(), side]));
  const targetOf = (halfEdge: number) => origins[halfEdge % 3 === 2 ? halfEdge - 2 : halfEdge + 1];
  const linkAt = (halfEdge: number) => sides.get(`${origins[halfEdge]},${targetOf(halfEdge)}`);

  const triangleOf = (halfEdge: number) => Math.floor(halfEdge / 3);
  const inside = new Set(range(origins.length).filter(linkAt).map(triangleOf));
  const triangles: Contour[] = [];
  for (const triangle of inside) {
    const halfEdges = [3 * triangle, 3 * triangle + 1, 3 * triangle + 2];
    for (const halfEdge of halfEdges.filter((side) => !linkAt(side))) {
      if (twins[halfEdge] < 0) throw new ProfileError('does not enclose its material', links[0].start);
      inside.add(triangleOf(twins[halfEdge]));
    }
    triangles.push(
      halfEdges.map((side) => linkAt(side) ?? createCut(nodes[origins[side]], nodes[targetOf(side)])),
    );
  }
  return { triangles, linkAlong };
}

/** Far nodes keep the links off the convex hull, where nodes almost in line would make slivers. */
function frameAround(links: readonly Link[]): Node[] {
  const box = boxOf(links.map(({ start }) => start));
  const reach = 2 * diagonalOf(box);
  return [AXES[0], AXES[1]].flatMap((axis) =>
    [-reach, reach].map((offset) => addScaled(centreOf(box), axis, offset)),
  );
}
