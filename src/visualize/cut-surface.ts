import { triangleOfCut } from '../bezier/boundary-rule';
import type { Cut } from '../bezier/mesh';
import { range } from '../core/collections';
import { between, distance, type Vector3, vectorAt } from '../math/vector';
import { bisectSegment, bisectTriangle, type Divisible } from '../mesh/bisection';

/** Vertices of a face are one if they agree to so many steps across the element. Three such numbers fit a double. */
const STEPS = 2 ** 17;

/** The boundary in one cut element as an indexed mesh, in local coordinates. Faces share no vertices. */
export class CutSurface implements Divisible {
  readonly vertices: { readonly local: Vector3; readonly face: number }[] = [];
  readonly triangles: number[] = [];
  /** Where the surface leaves through the element's upper sides. The lower ones are its neighbours' to draw. */
  readonly gridLines: number[] = [];
  readonly cadEdges: number[] = [];
  private readonly idsByFace = new Map<number, Map<number, number>>();

  /** Sides over `longest` are halved. */
  constructor(cut: Cut, longest: number) {
    cut.faceIds.forEach((face, triangle) => {
      const corners = triangleOfCut(cut, triangle).map((corner) => this.vertexAt(corner, face));
      if (isTriangle(corners)) bisectTriangle(this, corners, longest, (piece) => this.add(piece));
    });
    for (const segment of range(cut.edgeIds.length)) {
      const keys = [0, 1].map((end) => keyOf(vectorAt(cut.segments, 2 * segment + end)));
      for (const ids of this.idsByFace.values()) {
        const [from, to] = keys.map((key) => ids.get(key));
        if (from === undefined || to === undefined) continue;
        if (from !== to) this.cadEdges.push(...bisectSegment(this, from, to, longest));
        break;
      }
    }
  }

  private vertexAt(local: Vector3, face: number): number {
    const ids = this.idsByFace.get(face) ?? new Map<number, number>();
    this.idsByFace.set(face, ids);
    const key = keyOf(local);
    const id = ids.get(key) ?? this.vertices.push({ local, face }) - 1;
    ids.set(key, id);
    return id;
  }

  middleOf(from: number, to: number): number {
    const [first, second] = [this.vertices[Math.min(from, to)], this.vertices[Math.max(from, to)]];
    return this.vertexAt(between(first.local, second.local, 0.5), first.face);
  }

  lengthOf(from: number, to: number): number {
    return distance(this.vertices[from].local, this.vertices[to].local);
  }

  private add(corners: readonly number[]): void {
    if (!isTriangle(corners)) return;
    this.triangles.push(...corners);
    for (let axis = 0; axis < 3; axis++) {
      const onSide = corners.filter((vertex) => stepOf(this.vertices[vertex].local[axis]) === STEPS - 1);
      if (onSide.length === 2) this.gridLines.push(...onSide);
    }
  }
}

function stepOf(coordinate: number): number {
  return Math.round(coordinate * (STEPS - 1));
}

function keyOf([x, y, z]: Vector3): number {
  return stepOf(x) + STEPS * (stepOf(y) + STEPS * stepOf(z));
}

/** The corners of a sliver, or of its pieces, may have become one vertex. Rhino draws no mesh with such a face. */
function isTriangle([a, b, c]: readonly number[]): boolean {
  return a !== b && b !== c && c !== a;
}
