import type { Box } from '../../math/box';
import { UnionFind } from '../../math/union-find';
import { centroid, clamp, dot, norm, subtract, vectorAt, type Vector3 } from '../../math/vector';
import {
  ABOVE,
  areaVector,
  FacetList,
  forEachEdge,
  forEachTriangleAcross,
  sideOf,
  vertexAfter,
  type Polyhedron,
} from './polyhedron';

/** A closed polyhedron that uses all of its vertices. */
export interface Body {
  readonly polyhedron: Polyhedron;
  readonly bounds: Box;
  readonly volume: number;
}

const UNUSED = -1;

/**
 * The connected pieces of material in a polyhedron. Its edges fall into closed shells, and each piece has
 * just one of positive volume. The others are its voids, the holes that pass through it, and facets that
 * lie in the middle of its caps. A shell that is inside out and far from any material, which only a
 * surface that cuts itself can have, is left out.
 */
export function componentsOf(polyhedron: Polyhedron, cell: Box, rounding: number): Body[] {
  const { count, shellOf } = findShells(polyhedron);
  const shells = separate(polyhedron, shellOf, count);
  // Caps alone enclose either the whole cell or nothing.
  const isSolid = ({ polyhedron: { faceIds }, volume }: Body): boolean =>
    volume > (faceIds.length > 0 ? 0 : volumeOf(cell) / 2);
  const solids = shells.filter(isSolid);
  if (solids.length === shells.length || solids.length === 0) return solids;
  const owners = shells.map((shell) =>
    isSolid(shell) ? solids.indexOf(shell) : ownerOf(shell, solids, cell, rounding),
  );
  const ownerOfVertex = shellOf.map((shell) => (shell === UNUSED ? UNUSED : owners[shell]));
  return separate(polyhedron, ownerOfVertex, solids.length).filter(isSolid);
}

export function volumeOf({ min, max }: Box): number {
  return (max[0] - min[0]) * (max[1] - min[1]) * (max[2] - min[2]);
}

function findShells(polyhedron: Polyhedron): { count: number; shellOf: Int32Array } {
  const shellOf = new Int32Array(polyhedron.positions.length / 3).fill(UNUSED);
  const linked = new UnionFind(shellOf.length);
  forEachEdge(polyhedron, (from, to) => {
    shellOf[from] = 0;
    // The edge that runs the other way would say the same.
    if (from < to) linked.union(from, to);
  });
  let count = 0;
  for (let vertex = 0; vertex < shellOf.length; vertex++) {
    if (shellOf[vertex] === UNUSED) continue;
    const root = linked.find(vertex);
    shellOf[vertex] = root === vertex ? count++ : shellOf[root];
  }
  return { count, shellOf };
}

/** A body for each group of vertices, in arrays of its own that are no longer than it needs. */
function separate(whole: Polyhedron, groupOf: Int32Array, count: number): Body[] {
  const { starts, corners, edgeIds, faceIds } = whole;
  const { newIds, positions } = separateVertices(whole.positions, groupOf, count);
  const lists = reserveFacets(whole, groupOf, count);
  for (let facet = 0; facet < faceIds.length; facet++) {
    const group = groupOf[corners[starts[facet]]];
    if (group === UNUSED) continue;
    for (let corner = starts[facet]; corner < starts[facet + 1]; corner++) {
      lists[group].addCorner(newIds[corners[corner]], edgeIds[corner]);
    }
    lists[group].endFacet(faceIds[facet]);
  }
  const caps = lists.map(() => whole.caps.map((): number[] => []));
  whole.caps.forEach((cap, side) => {
    for (const vertex of cap) {
      if (groupOf[vertex] !== UNUSED) caps[groupOf[vertex]][side].push(newIds[vertex]);
    }
  });
  // A copy sheds the room that an array keeps for growing.
  const trimmed = caps.map((sides) => sides.map((cap) => cap.slice()));
  return lists.map((list, group) => measure(list.toPolyhedron(positions[group], trimmed[group])));
}

function separateVertices(
  all: Float64Array,
  groupOf: Int32Array,
  count: number,
): { newIds: Int32Array; positions: Float64Array[] } {
  const sizes = new Array<number>(count).fill(0);
  const newIds = new Int32Array(groupOf.length);
  for (let vertex = 0; vertex < groupOf.length; vertex++) {
    if (groupOf[vertex] !== UNUSED) newIds[vertex] = sizes[groupOf[vertex]]++;
  }
  const positions = sizes.map((size) => new Float64Array(3 * size));
  for (let vertex = 0; vertex < groupOf.length; vertex++) {
    if (groupOf[vertex] === UNUSED) continue;
    for (let axis = 0; axis < 3; axis++) {
      positions[groupOf[vertex]][3 * newIds[vertex] + axis] = all[3 * vertex + axis];
    }
  }
  return { newIds, positions };
}

function reserveFacets({ starts, corners }: Polyhedron, groupOf: Int32Array, count: number): FacetList[] {
  const facetCounts = new Array<number>(count).fill(0);
  const cornerCounts = new Array<number>(count).fill(0);
  for (let facet = 0; facet + 1 < starts.length; facet++) {
    const group = groupOf[corners[starts[facet]]];
    if (group === UNUSED) continue;
    facetCounts[group]++;
    cornerCounts[group] += starts[facet + 1] - starts[facet];
  }
  return facetCounts.map((facetCount, group) => new FacetList(facetCount, cornerCounts[group]));
}

function measure(polyhedron: Polyhedron): Body {
  const { positions } = polyhedron;
  const [x, y, z] = [0, 1, 2].map((axis) => extentOf(positions, axis));
  const least = x[0];
  let volume = 0;
  forEachTriangleAcross(polyhedron, 0, (a, b, c, area) => {
    const heights = positions[3 * a] - least + (positions[3 * b] - least) + (positions[3 * c] - least);
    volume += (area * heights) / 3;
  });
  return { polyhedron, bounds: { min: [x[0], y[0], z[0]], max: [x[1], y[1], z[1]] }, volume };
}

function extentOf(positions: Float64Array, axis: number): [least: number, greatest: number] {
  let least = Infinity;
  let greatest = -Infinity;
  for (let index = axis; index < positions.length; index += 3) {
    if (positions[index] < least) least = positions[index];
    if (positions[index] > greatest) greatest = positions[index];
  }
  return [least, greatest];
}

/** The index of the innermost solid round a shell. One that pokes out of them all joins the largest nearby. */
function ownerOf(shell: Body, solids: readonly Body[], cell: Box, rounding: number): number {
  if (shell.polyhedron.faceIds.length === 0) return UNUSED;
  const nearby = solids.filter(({ bounds }) => areTouching(bounds, shell.bounds));
  if (nearby.length === 0) return UNUSED;
  if (nearby.length === 1) return solids.indexOf(nearby[0]);
  nearby.sort((a, b) => a.volume - b.volume);
  const onFacet = pointOn(shell.polyhedron);
  const inCell = (axis: number): number =>
    clamp(onFacet[axis], cell.min[axis] + rounding / 2, cell.max[axis] - rounding / 2);
  const point: Vector3 = [inCell(0), inCell(1), inCell(2)];
  const owner = nearby.find(({ polyhedron }) => windingNumber(polyhedron, point) > 0);
  return solids.indexOf(owner ?? nearby[nearby.length - 1]);
}

function areTouching(a: Box, b: Box): boolean {
  return a.min.every((least, axis) => least <= b.max[axis] && b.min[axis] <= a.max[axis]);
}

/** The middle of the largest facet. */
function pointOn(polyhedron: Polyhedron): Vector3 {
  const { positions, starts, corners, faceIds } = polyhedron;
  const areas = Array.from(faceIds, (_, facet) => norm(areaVector(polyhedron, facet)));
  const largest = areas.reduce((best, area, facet) => (area > areas[best] ? facet : best), 0);
  const vertices = corners.subarray(starts[largest], starts[largest + 1]);
  return centroid(Array.from(vertices, (vertex) => vectorAt(positions, vertex)));
}

/** How many more times a ray along x leaves the polyhedron than enters it, from a point inside the cell. */
function windingNumber(polyhedron: Polyhedron, point: Vector3): number {
  const { positions, starts, corners, faceIds, caps } = polyhedron;
  let total = 0;
  for (let facet = 0; facet < faceIds.length; facet++) {
    let turns = 0;
    for (let corner = starts[facet]; corner < starts[facet + 1]; corner++) {
      turns += turnRound(point, positions, corners[corner], vertexAfter(polyhedron, facet, corner));
    }
    if (turns === 0) continue;
    const toFacet = subtract(vectorAt(positions, corners[starts[facet]]), point);
    if (turns * dot(areaVector(polyhedron, facet), toFacet) > 0) total += turns;
  }
  const cap = caps[sideOf(0, ABOVE)];
  for (let end = 0; end < cap.length; end += 2) {
    total += turnRound(point, positions, cap[end], cap[end + 1]);
  }
  return total;
}

/** An edge's share of a winding number in the yz plane. Its reverse gives exactly the opposite. */
function turnRound(point: Vector3, positions: Float64Array, from: number, to: number): number {
  const rises = positions[3 * from + 2] < point[2];
  if (rises === positions[3 * to + 2] < point[2]) return 0;
  const low = subtract(vectorAt(positions, rises ? from : to), point);
  const high = subtract(vectorAt(positions, rises ? to : from), point);
  if (low[1] * high[2] <= low[2] * high[1]) return 0;
  return rises ? 1 : -1;
}
