import { cartesianProduct, range, sum } from '../../../core/collections';
import { stridesOf } from '../../../spline/reshape';
import { productOf } from '../reading';
import { CORNERS, cornersOfSide, edgesAlong, FACE_ORDER, keyOf } from './cells';

/** A patch of an MFEM mesh. */
export interface Cell {
  readonly vertices: readonly number[];
  /** The number of control points in each direction. */
  readonly size: readonly number[];
}

/**
 * A vertex, an edge, a face or the inside of a patch. It owns the control points strictly inside it, which
 * run from its first vertex towards each of the others that `frame` lists, the first of those fastest.
 */
interface Entity {
  readonly frame: readonly number[];
  readonly first: number;
}

/**
 * MFEM's numbers for control points: those of the vertices, then of the edges in the file's order, then
 * of the faces in the order that the patches bring them up, and last those inside each patch.
 */
export class Numbering {
  count = 0;
  private readonly entities = new Map<string, Entity>();

  constructor(vertexCount: number, edges: readonly (readonly number[])[], cells: readonly Cell[]) {
    const dimension = cells[0].size.length;
    const lengths = new Map<string, number>();
    for (const { vertices, size } of cells) {
      for (const direction of range(dimension)) {
        for (const ends of edgesAlong(dimension, direction)) {
          lengths.set(keyOf(ends.map((corner) => vertices[corner])), size[direction] - 2);
        }
      }
    }
    const add = (vertices: readonly number[], frame: readonly number[]) => {
      if (this.entities.has(keyOf(vertices))) return;
      this.entities.set(keyOf(vertices), { frame, first: this.count });
      this.count += productOf(frame.slice(1).map((end) => lengths.get(keyOf([frame[0], end])) ?? 0));
    };
    this.count = vertexCount;
    edges.forEach((ends) =>
      add(
        ends,
        ends.toSorted((a, b) => a - b),
      ),
    );
    for (const { vertices } of dimension === 3 ? cells : []) {
      for (const side of FACE_ORDER) {
        const face = cornersOfSide(3, side).map((corner) => vertices[corner]);
        add(face, [face[0], face[1], face[3]]);
      }
    }
    for (const { vertices } of cells) {
      add(
        vertices,
        [0, 1, 3, 4].slice(0, dimension + 1).map((corner) => vertices[corner]),
      );
    }
  }

  /** The numbers of a patch's control points, the first direction running fastest. */
  idsOf(cell: Cell): number[] {
    return cartesianProduct(cell.size.map(range)).map((indices) => this.idOf(cell, indices));
  }

  private idOf({ vertices, size }: Cell, indices: readonly number[]): number {
    const isAround = (_: number, corner: number) =>
      indices.every((index, direction) => index !== (1 - CORNERS[corner][direction]) * (size[direction] - 1));
    const around = vertices.filter(isAround);
    if (around.length === 1) return around[0];
    const { frame, first } = this.entities.get(keyOf(around)) as Entity;
    const [origin, ...ends] = frame.map((vertex) => CORNERS[vertices.indexOf(vertex)]);
    const directions = ends.map((end) => end.findIndex((bit, direction) => bit !== origin[direction]));
    const strides = stridesOf(directions.map((direction) => size[direction] - 2));
    const steps = directions.map((at) => (origin[at] === 0 ? indices[at] - 1 : size[at] - 2 - indices[at]));
    return first + sum(steps.map((step, at) => step * strides[at]));
  }
}
