import type { BezierMesh, ElementBasis, FunctionSpace } from '../bezier/mesh';
import type { Selection } from '../brep/selectors';
import { maximum, range } from '../core/collections';
import { boxOf, centreOf } from '../math/box';
import { byColumns, type DenseMatrix } from '../math/kernels/dense';
import type { Workspace } from '../math/kernels/workspace';
import { gaussRule, type Rule } from '../math/quadrature';
import { add, cross, norm, normalize, scale, subtract, type Vector3, vectorAt } from '../math/vector';
import { CONSTANT_TABLE, END_RULES, gaussRulesFor, type Table, TableCache } from './tables';

/** A domain of integration: a whole element, or the side or the edge where the given sides meet. */
export interface Piece {
  readonly element: number;
  readonly sides: readonly number[];
}

/**
 * The functions of a space at the quadrature points of a piece, in millimetres. This is all that assembly
 * knows of an element. It holds until the next piece is evaluated.
 */
export interface PieceValues {
  /** The functions that do not vanish on the piece. */
  readonly ids: Int32Array;
  /** The volume, area or length that each point stands for. */
  readonly measures: Float64Array;
  /** A row a function, a column a point. */
  readonly values: DenseMatrix;
  /** On a whole element: a row for each axis of each function, a column a point. */
  gradients(): DenseMatrix;
  /** In the coordinates that coefficients are functions of. */
  position(point: number): Vector3;
  /** On a side: the outward unit normal. */
  normal(point: number): Vector3;
}

export interface DiscretizationOptions {
  /** The length of the mesh's unit, and of the unit of `PieceValues.position`, in mm. */
  readonly meshUnit: number;
  readonly positionUnit: number;
  /** In mm. It multiplies every measure, so it is 1 for a solid. */
  readonly thickness: number;
  /** A fixed number of points a direction, in place of one chosen for each element. */
  readonly gaussPoints?: number;
}

const FRAME_BYTES = 12 * Float64Array.BYTES_PER_ELEMENT;

/** A function space on a mesh, ready for integration. */
export class Discretization {
  /** The middle of the mesh, in mm. Working from here keeps the digits of a model far from the origin. */
  readonly centre: Vector3;
  /** The control points, in mm from the centre. */
  readonly nodes: readonly Vector3[];
  readonly mostFunctions: number;
  readonly mostPoints: number;
  private readonly rules: readonly Rule[][];
  private readonly tables = new TableCache();
  private readonly buffers;

  constructor(
    readonly workspace: Workspace,
    readonly mesh: BezierMesh,
    readonly space: FunctionSpace,
    readonly options: DiscretizationOptions,
  ) {
    const { meshUnit, gaussPoints } = options;
    const points = range(mesh.geometry.size).map((id) => vectorAt(mesh.controlPoints, id));
    const centre = centreOf(boxOf(points));
    this.centre = scale(centre, meshUnit);
    this.nodes = points.map((point) => scale(subtract(point, centre), meshUnit));
    this.rules = mesh.geometry.elements.map((basis, element) =>
      gaussPoints
        ? basis.factors.map(() => gaussRule(gaussPoints))
        : gaussRulesFor(basis, space.elements[element]),
    );
    this.mostFunctions = maximum([...mesh.geometry.elements, ...space.elements].map(({ ids }) => ids.length));
    this.mostPoints = maximum(
      this.rules.map((rules) => rules.reduce((count, rule) => count * rule.points.length, 1)),
    );
    const entries = this.mostFunctions * this.mostPoints;
    this.buffers = {
      tables: range(3).map(() => workspace.doubles(2 * entries)),
      weights: workspace.doubles(this.mostFunctions),
      net: workspace.doubles(3 * this.mostFunctions),
      basis: workspace.doubles(4 * entries),
      gradients: workspace.doubles(3 * entries),
      frames: workspace.doubles(12 * this.mostPoints),
    };
  }

  /** The pieces that make up faces and edges, or all elements. */
  piecesOf(selection: Selection | null): Piece[] {
    const { elements, boundary, edges } = this.mesh;
    if (!selection) return elements.map((_, element) => ({ element, sides: [] }));
    const [faceIds, edgeIds] = [new Set(selection.faces), new Set(selection.edges)];
    return [
      ...boundary
        .filter(({ face }) => faceIds.has(face))
        .map(({ element, side }) => ({ element, sides: [side] })),
      ...edges.filter(({ edge }) => edgeIds.has(edge)),
    ];
  }

  /** A point in mm from the centre, in the coordinates that coefficients are functions of. */
  positionOf(offset: Vector3): Vector3 {
    return scale(add(this.centre, offset), 1 / this.options.positionUnit);
  }

  evaluate({ element, sides }: Piece): PieceValues {
    const rules = sides.reduce(
      (held, side) => held.with(side >> 1, END_RULES[side & 1]),
      this.rules[element],
    );
    const weights = gridWeights(rules);
    const [geometry, basis] = [this.mesh.geometry.elements[element], this.space.elements[element]];
    const geometryIds = this.tabulate(geometry, rules);
    this.mapPoints(geometryIds, weights.length);
    const ids = basis === geometry ? geometryIds : this.tabulate(basis, rules);
    return {
      ids,
      measures: this.measures(weights, sides),
      values: { ...byColumns(this.buffers.basis, ids.length, weights.length), columnStride: 4 * ids.length },
      gradients: () => this.gradients(ids.length, weights.length),
      position: (point) => this.positionOf(vectorAt(this.buffers.frames, 4 * point)),
      normal: (point) => scale(normalize(this.areaVector(point, sides[0] >> 1)), sides[0] & 1 ? 1 : -1),
    };
  }

  /** Fills the basis buffer, and gives the ids of the functions in it. */
  private tabulate(basis: ElementBasis, rules: readonly Rule[]): Int32Array {
    const { workspace, buffers } = this;
    const [u, v, w = CONSTANT_TABLE] = basis.factors.map((factor, at) => this.tables.get(factor, rules[at]));
    const argumentsOf = ({ entries, functions, rule }: Table, direction: number) => {
      buffers.tables[direction].set(entries);
      return [workspace.address(buffers.tables[direction]), functions.length, rule.points.length] as const;
    };
    const target = workspace.address(buffers.basis);
    workspace.kernels.tabulateProduct(
      ...argumentsOf(u, 0),
      ...argumentsOf(v, 1),
      ...argumentsOf(w, 2),
      target,
    );

    const ids = new Int32Array(u.functions.length * v.functions.length * w.functions.length);
    const [uOrder, vOrder] = basis.factors.map(({ degree }) => degree + 1);
    let count = 0;
    for (const k of w.functions) {
      for (const j of v.functions) {
        for (const i of u.functions) {
          const local = i + uOrder * (j + vOrder * k);
          if (basis.weights) buffers.weights[count] = basis.weights[local];
          ids[count++] = basis.ids[local];
        }
      }
    }
    const points = u.rule.points.length * v.rule.points.length * w.rule.points.length;
    if (basis.weights) {
      workspace.kernels.rationalize(count, points, workspace.address(buffers.weights), target);
    }
    return ids;
  }

  /** Fills the frames buffer with four vectors a point: its position and three tangents. */
  private mapPoints(ids: Int32Array, points: number): void {
    const { net, basis, frames } = this.buffers;
    for (let local = 0; local < ids.length; local++) {
      for (let axis = 0; axis < 3; axis++) {
        net[3 * local + axis] = this.nodes[ids[local]][axis];
      }
    }
    const [from, by, to] = [basis, net, frames].map((buffer) => this.workspace.address(buffer));
    this.workspace.kernels.mapPoints(ids.length, points, this.mesh.dimension, from, by, to);
  }

  private tangent(point: number, direction: number): Vector3 {
    return vectorAt(this.buffers.frames, 4 * point + 1 + direction);
  }

  /** det J times the gradient of one local coordinate. */
  private areaVector(point: number, direction: number): Vector3 {
    return cross(this.tangent(point, (direction + 1) % 3), this.tangent(point, (direction + 2) % 3));
  }

  /** Turns the weights of a rule, in place, into volumes, areas or lengths. */
  private measures(weights: Float64Array, sides: readonly number[]): Float64Array {
    const { jacobianOf } = this.workspace.kernels;
    const frames = this.workspace.address(this.buffers.frames);
    const density = (point: number): number => {
      if (sides.length === 0) return jacobianOf(frames + FRAME_BYTES * point);
      if (sides.length === 1) return norm(this.areaVector(point, sides[0] >> 1));
      return norm(this.tangent(point, 3 - (sides[0] >> 1) - (sides[1] >> 1)));
    };
    for (let point = 0; point < weights.length; point++) {
      weights[point] *= this.options.thickness * density(point);
    }
    return weights;
  }

  private gradients(functions: number, points: number): DenseMatrix {
    const { workspace, mesh } = this;
    const { basis, frames, gradients } = this.buffers;
    const [from, by, to] = [basis, frames, gradients].map((buffer) => workspace.address(buffer));
    workspace.kernels.transformSlopes(functions, points, mesh.dimension, from, by, to);
    return byColumns(gradients, mesh.dimension * functions, points);
  }
}

function gridWeights([u, v, w = CONSTANT_TABLE.rule]: readonly Rule[]): Float64Array {
  const weights = new Float64Array(u.weights.length * v.weights.length * w.weights.length);
  let index = 0;
  for (const wWeight of w.weights) {
    for (const vWeight of v.weights) {
      for (const uWeight of u.weights) {
        weights[index++] = uWeight * vWeight * wWeight;
      }
    }
  }
  return weights;
}
