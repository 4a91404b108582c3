import { samplePoints } from '../bezier/boundary-rule';
import { type Cut, degreeOf } from '../bezier/mesh';
import { range } from '../core/collections';
import type { Task } from '../core/task';
import type { Affine } from '../math/affine';
import { addProduct, byColumns, everyNthRow } from '../math/kernels/dense';
import { gaussRule, gridWeights, lagrangePolynomials, lagrangeSlopes, type Rule } from '../math/quadrature';
import { applyKronecker, outerProduct, type Rows } from '../math/tensor';
import {
  addScaled,
  determinant,
  dot,
  norm,
  normalize,
  ORIGIN,
  scale,
  subtract,
  type Vector3,
} from '../math/vector';
import { discretizationOf } from './analyze';
import type { Discretization, PieceValues } from './discretization';
import { Equilibrium } from './equilibrium';
import { fillFlux, lawAt, modulusOf } from './flux';
import type { Problem } from './problem';
import type { Result } from './result';
import { innerProduct } from './solution';

const SAMPLES_ON_BOUNDARY = 12;
/** Weighs the residual inside against that on the boundary, so that both overstate the error about equally. */
const INSIDE_WEIGHT = 0.3;

/**
 * For each solution and each element, what the residuals say of the squared error in energy, relative to the energy
 * and up to a constant (Babuška and Rheinboldt 1978). Elements must be boxes, and the solution C¹, so that only the
 * lack of balance inside and the wrong tractions on the boundary are left.
 */
export async function errorIndicators(
  result: Result,
  problem: Problem,
  task: Task,
  isTied?: TieTest,
): Promise<number[][]> {
  const discretization = await discretizationOf(result.volume, problem);
  const equilibrium = await Equilibrium.of(discretization, problem, task);
  const residuals = new Residuals(discretization, equilibrium, result, isTied);
  const { elements } = discretization.mesh;
  const errors = result.toData().solutions.map((): number[] => []);
  const inertias = errors.map(() => 0);
  for (let element = 0; element < elements.length; element++) {
    await task.checkpoint('estimating the error', element / elements.length);
    residuals.on(element).forEach(({ error, inertia }, at) => {
      errors[at].push(error);
      inertias[at] += inertia;
    });
  }
  const energies = result.analysis === 'modal' ? inertias : [2 * (result.energy || 1)];
  return errors.map((own, at) => own.map((error) => error / energies[at]));
}

/** Whether an element is bonded to another solid on a face, which then may carry any traction. */
type TieTest = (element: number, face: number) => boolean;

/** An element as a box, in millimetres. */
interface Geometry {
  readonly sides: Affine['axes'];
  /** The gradients of its local coordinates. */
  readonly duals: readonly Vector3[];
  readonly volume: number;
  readonly cut?: Cut;
}

/** One solution on an element's grid: a layer of values for each component. */
interface Samples {
  readonly values: number[];
  readonly flux: number[];
  /** The force of inertia, plus the loads. */
  readonly force: number[];
}

/** On a box, the flux is a polynomial that its values at the Gauss points determine. */
class Residuals {
  private readonly degree: number;
  private readonly rule: Rule;
  private readonly weights: readonly number[];
  private readonly buffers;
  /** From values at the Gauss points: to slopes there, and to values at the points of a cut's rule. */
  private readonly toSlopes: Rows;
  private readonly toCut: Rows;
  private readonly solutions: readonly Float64Array[];
  private readonly eigenvalues: readonly number[];

  constructor(
    private readonly discretization: Discretization,
    private readonly equilibrium: Equilibrium,
    result: Result,
    private readonly isTied?: TieTest,
  ) {
    this.degree = degreeOf(discretization.mesh);
    const rule = (this.rule = gaussRule(this.degree + 1));
    this.weights = gridWeights([rule, rule, rule]);
    this.toSlopes = rule.points.map((t) => lagrangeSlopes(rule.points, t));
    this.toCut = gaussRule(2 * this.degree + 1).points.map((t) => lagrangePolynomials(rule.points, t));
    this.solutions = result.toData().solutions;
    this.eigenvalues = this.solutions.map((_, mode) => (2 * Math.PI * (result.frequencies[mode] ?? 0)) ** 2);
    const { workspace, mostFunctions } = discretization;
    const count = equilibrium.law.width * this.solutions.length;
    this.buffers = {
      coefficients: workspace.doubles(count * mostFunctions),
      fields: workspace.doubles(4 * count * this.weights.length),
      gradient: new Float64Array(9),
      flux: new Float64Array(9),
    };
  }

  /** For each solution: the squared error, and ω² ∫ ρ |u|². */
  on(element: number): { error: number; inertia: number }[] {
    const { rule, degree, equilibrium } = this;
    const piece = this.discretization.evaluateOnGrid(
      { element, sides: [] },
      [rule, rule, rule],
      this.weights,
    );
    const geometry = this.geometryOf(piece);
    const centre = piece.position(this.weights.length >> 1);
    const modulus = modulusOf(lawAt(equilibrium.law, centre));
    const samples = this.sample(piece);
    const reach = Math.max(...geometry.sides.map(norm)) / degree;
    const onBoundary = this.boundaryErrors(piece, geometry, samples);
    return samples.map((own, at) => {
      const inside = reach ** 2 * this.integrateSquare(this.imbalance(own, geometry), geometry);
      const inertia =
        this.eigenvalues[at] * equilibrium.densityAt(centre) * this.integrateSquare(own.values, geometry);
      return { error: (INSIDE_WEIGHT * inside + onBoundary[at]) / modulus, inertia };
    });
  }

  private geometryOf({ element, offset }: PieceValues): Geometry {
    const { mesh } = this.discretization;
    const [first, second] = this.rule.points;
    const [u, v, w] = range(3).map((axis) =>
      scale(subtract(offset((this.degree + 1) ** axis), offset(0)), 1 / (second - first)),
    );
    const duals = [u, v, w].map((side) => scale(side, 1 / dot(side, side)));
    return { sides: [u, v, w], duals, volume: determinant(u, v, w), cut: mesh.elements[element].cut };
  }

  /** For each point, four rows: the values of all components of all solutions, and their slopes along each axis. */
  private interpolate({ ids, values, gradients }: PieceValues): Float64Array {
    const { workspace } = this.discretization;
    const { width } = this.equilibrium.law;
    const { coefficients, fields } = this.buffers;
    const count = width * this.solutions.length;
    for (let local = 0; local < ids.length; local++) {
      for (let field = 0; field < count; field++) {
        coefficients[count * local + field] =
          this.solutions[Math.floor(field / width)][width * ids[local] + (field % width)];
      }
    }
    workspace.clear(fields);
    const slopes = gradients();
    [values, ...range(3).map((axis) => everyNthRow(slopes, axis, 3))].forEach((functions, row) => {
      const target = {
        ...byColumns(fields.subarray(row * count), count, functions.columns),
        columnStride: 4 * count,
      };
      addProduct(workspace, target, byColumns(coefficients, count, ids.length), functions);
    });
    return fields;
  }

  private sample(piece: PieceValues): Samples[] {
    const { equilibrium, eigenvalues } = this;
    const { width } = equilibrium.law;
    const [points, count] = [this.weights.length, width * eigenvalues.length];
    const fields = this.interpolate(piece);
    const positions = range(points).map(piece.position);
    const laws = positions.map((position) => lawAt(equilibrium.law, position));
    const loads = positions.map((position) => equilibrium.bodyLoadAt(position));
    const densities = positions.map((position) => equilibrium.densityAt(position));
    const { gradient, flux } = this.buffers;
    const layers = (components: number) => new Array<number>(components * points).fill(NaN);
    return eigenvalues.map((eigenvalue, at) => {
      const samples = { values: layers(width), flux: layers(3 * width), force: layers(width) };
      for (let point = 0; point < points; point++) {
        for (let component = 0; component < width; component++) {
          const first = 4 * count * point + width * at + component;
          samples.values[component * points + point] = fields[first];
          samples.force[component * points + point] =
            eigenvalue * densities[point] * fields[first] + loads[point][component];
          for (let axis = 0; axis < 3; axis++) {
            gradient[3 * component + axis] = fields[first + (axis + 1) * count];
          }
        }
        fillFlux(flux, laws[point], gradient);
        for (let entry = 0; entry < 3 * width; entry++) {
          samples.flux[entry * points + point] = flux[entry] - (entry % 4 === 0 ? laws[point].prestress : 0);
        }
      }
      return samples;
    });
  }

  /** The divergence of the flux, plus the force. */
  private imbalance({ flux, force }: Samples, { duals }: Geometry): number[] {
    const count = this.weights.length;
    const order = this.degree + 1;
    const total = force.slice();
    const along = new Array<number>(count).fill(NaN);
    for (let component = 0; component * count < total.length; component++) {
      duals.forEach(([x, y, z], direction) => {
        const stride = order ** direction;
        for (let point = 0, first = 3 * component * count; point < count; point++, first++) {
          along[point] = x * flux[first] + y * flux[first + count] + z * flux[first + 2 * count];
        }
        for (let point = 0; point < count; point++) {
          const index = Math.floor(point / stride) % order;
          for (let node = 0; node < order; node++) {
            total[component * count + point] +=
              this.toSlopes[index][node] * along[point + (node - index) * stride];
          }
        }
      });
    }
    return total;
  }

  private integrateSquare(layers: readonly number[], { cut, volume }: Geometry): number {
    const width = layers.length / this.weights.length;
    const values = cut ? applyKronecker([this.toCut, this.toCut, this.toCut], layers) : layers;
    const weights = cut?.weights ?? this.weights;
    let total = 0;
    for (let entry = 0; entry < values.length; entry++) {
      total += weights[cut ? Math.floor(entry / width) : entry % weights.length] * values[entry] ** 2;
    }
    return volume * Math.max(0, total);
  }

  /** A wrong traction reaches no deeper than the element's resolution, nor than the material behind it. */
  private boundaryErrors(
    piece: PieceValues,
    { cut, duals, sides, volume }: Geometry,
    samples: readonly Samples[],
  ): number[] {
    if (!cut) return samples.map(() => 0);
    const [errors, count] = [samples.map(() => 0), this.weights.length];
    let area = 0;
    for (const { local, vector, face } of samplePoints(cut, SAMPLES_ON_BOUNDARY)) {
      if (this.isTied?.(piece.element, face)) continue;
      const image = vector.reduce(
        (total, part, axis) => addScaled(total, duals[axis], volume * part),
        ORIGIN,
      );
      const normal = normalize(image);
      const shapes = outerProduct(local.map((t) => lagrangePolynomials(this.rule.points, t)));
      const arm = local.reduce(
        (total, t, axis) => addScaled(total, sides[axis], t - this.rule.points[0]),
        piece.offset(0),
      );
      const mismatchOf = this.equilibrium.tractionMismatch(face, this.discretization.positionOf(arm), normal);
      samples.forEach(({ values, flux }, at) => {
        const traction = [0, 0, 0];
        for (let entry = 0; entry * count < flux.length; entry++) {
          let value = 0;
          for (let point = 0; point < count; point++) {
            value += shapes[point] * flux[entry * count + point];
          }
          traction[Math.floor(entry / 3)] += value * normal[entry % 3];
        }
        errors[at] += norm(image) * mismatchOf(traction, () => innerProduct(shapes, values)) ** 2;
      });
      area += norm(image);
    }
    const depth = Math.min(Math.cbrt(volume) / this.degree, (volume * cut.stableShare) / area);
    return errors.map((error) => depth * error);
  }
}
