/**
 * A closed surface of triangles that run anticlockwise seen from outside. Each side of a triangle is
 * met, by vertex ids, by a side that runs the other way.
 */
export interface TriangleMesh {
  /** (x, y, z) for each vertex. */
  readonly positions: Float64Array;
  /** Three vertex ids for each triangle. */
  readonly triangles: Int32Array;
  /** For each triangle, the id of the solid's face that it lies on. */
  readonly faceIds: Int32Array;
  /** Two vertex ids for each side of a triangle that follows an edge of the solid, each such side once. */
  readonly segments: Int32Array;
  /** For each segment, the id of that edge. */
  readonly edgeIds: Int32Array;
}

/** Side 3t + k of triangle t runs from its corner k to the next. */
export function nextSide(side: number): number {
  return side % 3 === 2 ? side - 2 : side + 1;
}

export function previousSide(side: number): number {
  return side % 3 === 0 ? side + 2 : side - 1;
}
