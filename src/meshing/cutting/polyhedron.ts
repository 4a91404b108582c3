import type { Vector3 } from '../../math/vector';
import type { TriangleMesh } from '../../mesh/triangle-mesh';

/**
 * The boundary of some material in a cell: convex facets, which are pieces of the solid's boundary, and
 * caps, where the material carries on through a side of the cell. Everything runs anticlockwise seen from
 * outside, and each edge is met, by vertex ids, by one that runs the other way, whatever the rounding.
 */
export interface Polyhedron {
  /** (x, y, z) for each vertex. */
  readonly positions: Float64Array;
  /** Where each facet starts in `corners`, and where the last one ends. */
  readonly starts: Int32Array;
  /** The vertex ids round each facet. */
  readonly corners: Int32Array;
  /** For each corner, the solid's edge that leads to the next one, or `NO_EDGE`. One of two facets has it. */
  readonly edgeIds: Int32Array;
  /** For each facet, the solid's face that it lies on. */
  readonly faceIds: Int32Array;
  /** For each side of the cell (see `sideOf`), two vertex ids for each edge of its cap, in no order. */
  readonly caps: readonly (readonly number[])[];
}

export const NO_EDGE = -1;

export const NO_CAPS: Polyhedron['caps'] = [[], [], [], [], [], []];

/** One of a pair of things along an axis. */
export type Half = 0 | 1;
export const BELOW = 0;
export const ABOVE = 1;

export function sideOf(axis: number, half: Half): number {
  return 2 * axis + half;
}

/** The other two axes, in right-handed order. */
export function axesAcross(axis: number): [number, number] {
  return [(axis + 1) % 3, (axis + 2) % 3];
}

export function polyhedronOf(mesh: TriangleMesh): Polyhedron {
  const { positions, triangles, faceIds } = mesh;
  const starts = new Int32Array(faceIds.length + 1).map((_, facet) => 3 * facet);
  return { positions, starts, corners: triangles, edgeIds: edgesAtCorners(mesh), faceIds, caps: NO_CAPS };
}

function edgesAtCorners({ positions, triangles, segments, edgeIds }: TriangleMesh): Int32Array {
  const vertexCount = positions.length / 3;
  const startsSegment = new Uint8Array(vertexCount);
  const edgeOfSegment = new Map<number, number>();
  edgeIds.forEach((edgeId, segment) => {
    startsSegment[segments[2 * segment]] = 1;
    edgeOfSegment.set(segments[2 * segment] * vertexCount + segments[2 * segment + 1], edgeId);
  });
  return triangles.map((from, corner) => {
    if (!startsSegment[from]) return NO_EDGE;
    const key = from * vertexCount + triangles[corner % 3 === 2 ? corner - 2 : corner + 1];
    const edgeId = edgeOfSegment.get(key) ?? NO_EDGE;
    edgeOfSegment.delete(key);
    return edgeId;
  });
}

/** The vertex that follows a corner round its facet. */
export function vertexAfter({ starts, corners }: Polyhedron, facet: number, corner: number): number {
  return corners[corner + 1 < starts[facet + 1] ? corner + 1 : starts[facet]];
}

/** Visits the directed edges of all facets and caps. */
export function forEachEdge(
  { starts, corners, caps }: Polyhedron,
  visit: (from: number, to: number) => void,
): void {
  for (let facet = 0; facet + 1 < starts.length; facet++) {
    let from = corners[starts[facet + 1] - 1];
    for (let corner = starts[facet]; corner < starts[facet + 1]; corner++) {
      visit(from, corners[corner]);
      from = corners[corner];
    }
  }
  for (const cap of caps) {
    for (let end = 0; end < cap.length; end += 2) {
      visit(cap[end], cap[end + 1]);
    }
  }
}

/** The signed area of a triangle of vertices, seen from far along an axis. */
export function projectedArea(
  positions: Float64Array,
  a: number,
  b: number,
  c: number,
  axis: number,
): number {
  const u = axis === 2 ? 0 : axis + 1;
  const v = axis === 0 ? 2 : axis - 1;
  const originU = positions[3 * a + u];
  const originV = positions[3 * a + v];
  const forward = (positions[3 * b + u] - originU) * (positions[3 * c + v] - originV);
  const backward = (positions[3 * b + v] - originV) * (positions[3 * c + u] - originU);
  return (forward - backward) / 2;
}

/** The outward normal of a facet, as long as the facet's area. */
export function areaVector({ positions, starts, corners }: Polyhedron, facet: number): Vector3 {
  const apex = corners[starts[facet]];
  const area: [number, number, number] = [0, 0, 0];
  for (let corner = starts[facet] + 2; corner < starts[facet + 1]; corner++) {
    for (let axis = 0; axis < 3; axis++) {
      area[axis] += projectedArea(positions, apex, corners[corner - 1], corners[corner], axis);
    }
  }
  return area;
}

/** Takes three vertex ids, and the triangle's area as seen along the axis. */
export type TriangleVisitor = (a: number, b: number, c: number, area: number) => void;

/**
 * Visits triangles that add up, with their signs, to all of the boundary that a flux along an axis can
 * pass through. A cap is a fan from its first vertex.
 */
export function forEachTriangleAcross(
  { positions, starts, corners, caps }: Polyhedron,
  axis: number,
  visit: TriangleVisitor,
): void {
  const offer = (a: number, b: number, c: number): void => {
    const area = projectedArea(positions, a, b, c, axis);
    if (area !== 0) visit(a, b, c, area);
  };
  for (let facet = 0; facet + 1 < starts.length; facet++) {
    for (let corner = starts[facet] + 2; corner < starts[facet + 1]; corner++) {
      offer(corners[starts[facet]], corners[corner - 1], corners[corner]);
    }
  }
  for (const cap of [caps[sideOf(axis, BELOW)], caps[sideOf(axis, ABOVE)]]) {
    for (let end = 0; end < cap.length; end += 2) {
      offer(cap[0], cap[end], cap[end + 1]);
    }
  }
}

/** Collects facets corner by corner, in room that is set aside at the start. */
export class FacetList {
  private readonly starts: Int32Array;
  private readonly faceIds: Int32Array;
  private readonly corners: Int32Array;
  private readonly edgeIds: Int32Array;
  private facetCount = 0;
  private cornerCount = 0;

  constructor(mostFacets: number, mostCorners: number) {
    const room = new Int32Array(2 * (mostFacets + mostCorners) + 1);
    this.corners = room.subarray(0, mostCorners);
    this.edgeIds = room.subarray(mostCorners, 2 * mostCorners);
    this.faceIds = room.subarray(2 * mostCorners, 2 * mostCorners + mostFacets);
    this.starts = room.subarray(2 * mostCorners + mostFacets);
  }

  addCorner(vertex: number, edgeId: number): void {
    this.corners[this.cornerCount] = vertex;
    this.edgeIds[this.cornerCount++] = edgeId;
  }

  endFacet(faceId: number): void {
    this.faceIds[this.facetCount++] = faceId;
    this.starts[this.facetCount] = this.cornerCount;
  }

  toPolyhedron(positions: Float64Array, caps: Polyhedron['caps']): Polyhedron {
    return {
      positions,
      starts: this.starts.subarray(0, this.facetCount + 1),
      corners: this.corners.subarray(0, this.cornerCount),
      edgeIds: this.edgeIds.subarray(0, this.cornerCount),
      faceIds: this.faceIds.subarray(0, this.facetCount),
      caps,
    };
  }
}
