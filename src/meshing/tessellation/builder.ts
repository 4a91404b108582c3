import type { Solid } from '../../brep/solid';
import { consecutivePairs, range } from '../../core/collections';
import { UnionFind } from '../../math/union-find';
import type { Vector3 } from '../../math/vector';
import type { TriangleMesh } from '../../mesh/triangle-mesh';
import type { EdgePolyline } from './edge-polyline';
import type { Side } from './outline';

/** Gathers the triangles of faces around the vertices that their edges share. */
export class MeshBuilder {
  /** For each triangle, its mean distance outside its face. */
  readonly heights: number[] = [];
  private readonly points: Vector3[];
  /** For each edge, its vertices from start to end. */
  private readonly chains: readonly number[][];
  private readonly triangles: number[] = [];
  private readonly faceIds: number[] = [];

  constructor(
    private readonly solid: Solid,
    polylines: readonly EdgePolyline[],
  ) {
    this.points = [...solid.vertices];
    const merged = mergeVertices(solid);
    this.chains = solid.edges.map(({ start, end }, edge) => {
      const inner = polylines[edge].points.slice(1, -1).map((point) => this.addVertex(point));
      return [merged.find(start), ...inner, merged.find(end)];
    });
  }

  addVertex(point: Vector3): number {
    return this.points.push(point) - 1;
  }

  /** The vertex at the start of each side. Along a pole, it is the one where the last chord ended. */
  verticesAround(loop: readonly Side[]): number[] {
    const endsOf = ({ chord, reversed }: Side) => {
      const ends = chord ? this.chains[chord.edge].slice(chord.index, chord.index + 2) : [];
      return reversed ? ends.reverse() : ends;
    };
    let reached = loop.flatMap(endsOf).at(-1) ?? 0;
    return loop.map((side) => {
      const [start = reached, end = reached] = endsOf(side);
      reached = end;
      return start;
    });
  }

  /** Takes triangles that run anticlockwise about the surface's normal. Those along a pole vanish. */
  addFace(face: number, corners: readonly number[], heightOf: (triangle: number) => number): void {
    const { reversed } = this.solid.faces[face];
    for (let at = 0; at < corners.length; at += 3) {
      const [a, b, c] = [corners[at], corners[at + 1], corners[at + 2]];
      if (a === b || b === c || c === a) continue;
      this.triangles.push(a, reversed ? c : b, reversed ? b : c);
      this.faceIds.push(face);
      this.heights.push((reversed ? -1 : 1) * heightOf(at / 3));
    }
  }

  finish(): TriangleMesh {
    // A solid may list vertices that no face reaches.
    const used = new Set(this.triangles);
    const kept = range(this.points.length).filter((vertex) => used.has(vertex));
    const ids = new Int32Array(this.points.length);
    kept.forEach((vertex, id) => (ids[vertex] = id));
    const segments = this.chains.map((chain) =>
      consecutivePairs(chain).filter((ends) => ends.every((vertex) => used.has(vertex))),
    );
    return {
      positions: Float64Array.from(kept.flatMap((vertex) => this.points[vertex])),
      triangles: Int32Array.from(this.triangles, (vertex) => ids[vertex]),
      faceIds: Int32Array.from(this.faceIds),
      segments: Int32Array.from(segments.flat(2), (vertex) => ids[vertex]),
      edgeIds: Int32Array.from(segments.flatMap((pairs, edge) => pairs.map(() => edge))),
    };
  }
}

/** Where one edge of a loop ends and the next starts, the mesh has one vertex, even if the solid has two. */
function mergeVertices({ vertices, edges, faces }: Solid): UnionFind {
  const merged = new UnionFind(vertices.length);
  for (const loop of faces.flatMap(({ loops }) => loops)) {
    const ends = loop.flatMap(({ edge, reversed }) => {
      if (edge === null) return [];
      const { start, end } = edges[edge];
      return [reversed ? [end, start] : [start, end]];
    });
    ends.forEach(([, end], at) => merged.union(end, ends[(at + 1) % ends.length][0]));
  }
  return merged;
}
