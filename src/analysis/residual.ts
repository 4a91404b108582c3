import { samplePoints } from '../bezier/boundary-rule';
import { type Cut, degreeOf } from '../bezier/mesh';
import { range, sum } from '../core/collections';
import type { Task } from '../core/task';
import type { Affine } from '../math/affine';
import { addProduct, byColumns, type DenseMatrix, everyNthRow } from '../math/kernels/dense';
import { lagrangePolynomials } from '../math/quadrature';
import { outerProduct } from '../math/tensor';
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
import { type GaussGrid, gaussGrid } from './gauss-grid';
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

/**
 * On a box, the flux is a polynomial that its values at the Gauss points determine. All solutions are treated at
 * once, in matrices with a row for each component of each solution and a column for each point.
 */
class Residuals {
  private readonly degree: number;
  private readonly grid: GaussGrid;
  private readonly solutions: readonly Float64Array[];
  private readonly eigenvalues: readonly number[];
  private readonly rows: number;
  private readonly buffers;

  constructor(
    private readonly discretization: Discretization,
    private readonly equilibrium: Equilibrium,
    result: Result,
    private readonly isTied?: TieTest,
  ) {
    const { workspace, mesh, mostFunctions } = discretization;
    this.degree = degreeOf(mesh);
    this.grid = gaussGrid(workspace, this.degree);
    this.solutions = result.toData().solutions;
    this.eigenvalues = this.solutions.map((_, mode) => (2 * Math.PI * (result.frequencies[mode] ?? 0)) ** 2);
    const rows = (this.rows = equilibrium.law.width * this.solutions.length);
    const points = this.grid.weights.length;
    const matrix = (height: number, columns: number) =>
      byColumns(workspace.doubles(height * columns), height, columns);
    this.buffers = {
      coefficients: workspace.doubles(rows * mostFunctions),
      values: matrix(rows, points),
      /** The points follow each other once for each axis here, and once for each local direction in `fluxes`. */
      slopes: matrix(rows, 3 * points),
      fluxes: matrix(rows, 3 * points),
      imbalance: matrix(rows, points),
      inCut: matrix(rows, this.grid.toCut.columns),
      toTractions: matrix(3 * points, SAMPLES_ON_BOUNDARY),
      tractions: matrix(rows, SAMPLES_ON_BOUNDARY),
      gradient: new Float64Array(9),
      flux: new Float64Array(9),
    };
  }

  /** For each solution: the squared error, and ω² ∫ ρ |u|². */
  on(element: number): { error: number; inertia: number }[] {
    const { discretization, equilibrium, buffers } = this;
    const { rule, weights, toDivergence } = this.grid;
    const piece = discretization.evaluateOnGrid({ element, sides: [] }, [rule, rule, rule], weights);
    const geometry = this.geometryOf(piece);
    this.interpolate(piece);
    for (let point = 0; point < weights.length; point++) {
      this.fillFluxesAndForces(point, piece.position(point), geometry);
    }
    addProduct(discretization.workspace, buffers.imbalance, buffers.fluxes, toDivergence);

    const centre = piece.position(weights.length >> 1);
    const modulus = modulusOf(lawAt(equilibrium.law, centre));
    const reach = Math.max(...geometry.sides.map(norm)) / this.degree;
    const inside = this.integrateSquares(buffers.imbalance, geometry);
    const moved = this.integrateSquares(buffers.values, geometry);
    const onBoundary = this.boundaryErrors(piece, geometry);
    return this.eigenvalues.map((eigenvalue, at) => ({
      error: (INSIDE_WEIGHT * reach ** 2 * inside[at] + onBoundary[at]) / modulus,
      inertia: eigenvalue * equilibrium.densityAt(centre) * moved[at],
    }));
  }

  private geometryOf({ element, offset }: PieceValues): Geometry {
    const { mesh } = this.discretization;
    const [first, second] = this.grid.rule.points;
    const [u, v, w] = range(3).map((axis) =>
      scale(subtract(offset((this.degree + 1) ** axis), offset(0)), 1 / (second - first)),
    );
    const duals = [u, v, w].map((side) => scale(side, 1 / dot(side, side)));
    return { sides: [u, v, w], duals, volume: determinant(u, v, w), cut: mesh.elements[element].cut };
  }

  private setProduct(target: DenseMatrix, left: DenseMatrix, right: DenseMatrix): void {
    const { workspace } = this.discretization;
    workspace.clear(target.values.subarray(0, target.rows * target.columns));
    addProduct(workspace, target, left, right);
  }

  /** Fills the values and the slopes. */
  private interpolate({ ids, values, gradients }: PieceValues): void {
    const { rows, solutions, buffers } = this;
    const { width } = this.equilibrium.law;
    for (let at = 0; at < solutions.length; at++) {
      for (let local = 0; local < ids.length; local++) {
        for (let component = 0; component < width; component++) {
          buffers.coefficients[rows * local + width * at + component] =
            solutions[at][width * ids[local] + component];
        }
      }
    }
    const coefficients = byColumns(buffers.coefficients, rows, ids.length);
    this.setProduct(buffers.values, coefficients, values);
    const slopes = gradients();
    for (let axis = 0; axis < 3; axis++) {
      const target = buffers.slopes.values.subarray(axis * rows * values.columns);
      this.setProduct(byColumns(target, rows, values.columns), coefficients, everyNthRow(slopes, axis, 3));
    }
  }

  /** The flux through each local direction, and the imbalance but for its divergence: inertia and loads. */
  private fillFluxesAndForces(point: number, position: Vector3, { duals }: Geometry): void {
    const { equilibrium, eigenvalues, rows, buffers } = this;
    const { gradient, flux } = buffers;
    const [values, slopes] = [buffers.values.values, buffers.slopes.values];
    const [fluxes, forces] = [buffers.fluxes.values, buffers.imbalance.values];
    const law = lawAt(equilibrium.law, position);
    const [load, density] = [equilibrium.bodyLoadAt(position), equilibrium.densityAt(position)];
    const layer = values.length;
    for (let at = 0; at < eigenvalues.length; at++) {
      const first = rows * point + law.width * at;
      for (let component = 0; component < law.width; component++) {
        forces[first + component] = eigenvalues[at] * density * values[first + component] + load[component];
        for (let axis = 0; axis < 3; axis++) {
          gradient[3 * component + axis] = slopes[axis * layer + first + component];
        }
      }
      fillFlux(flux, law, gradient);
      for (let component = 0; component < law.width; component++) {
        flux[4 * component] -= law.prestress;
        for (let direction = 0; direction < 3; direction++) {
          const dual = duals[direction];
          fluxes[direction * layer + first + component] =
            dual[0] * flux[3 * component] +
            dual[1] * flux[3 * component + 1] +
            dual[2] * flux[3 * component + 2];
        }
      }
    }
  }

  /** Over the material, for each solution. */
  private integrateSquares(field: DenseMatrix, { cut, volume }: Geometry): number[] {
    const { rows, grid, buffers } = this;
    const { width } = this.equilibrium.law;
    if (cut) this.setProduct(buffers.inCut, field, grid.toCut);
    const { values } = cut ? buffers.inCut : field;
    const { weights } = cut ?? grid;
    return this.solutions.map((_, at) => {
      let total = 0;
      for (let row = width * at; row < width * (at + 1); row++) {
        for (let point = 0; point < weights.length; point++) {
          const value = values[rows * point + row];
          total += weights[point] * value * value;
        }
      }
      return volume * Math.max(0, total);
    });
  }

  /** A wrong traction reaches no deeper than the element's resolution, nor than the material behind it. */
  private boundaryErrors(piece: PieceValues, geometry: Geometry): number[] {
    const { rows, buffers, equilibrium } = this;
    const { cut, volume } = geometry;
    const errors = this.solutions.map(() => 0);
    if (!cut) return errors;
    const samples = samplePoints(cut, SAMPLES_ON_BOUNDARY).map((sample, column) =>
      this.placeSample(sample, column, piece, geometry),
    );
    this.setProduct(buffers.tractions, buffers.fluxes, buffers.toTractions);
    const { width } = equilibrium.law;
    for (const [column, { face, position, normal, area, shapes }] of samples.entries()) {
      if (this.isTied?.(piece.element, face)) continue;
      const mismatchOf = equilibrium.tractionMismatch(face, position, normal);
      // Heat has one solution of one component, so its values are one row.
      const temperature = () => innerProduct(shapes, buffers.values.values);
      for (let at = 0; at < errors.length; at++) {
        const traction = [0, 0, 0];
        for (let component = 0; component < width; component++) {
          traction[component] = buffers.tractions.values[rows * column + width * at + component];
        }
        errors[at] += area * mismatchOf(traction, temperature) ** 2;
      }
    }
    const thickness = (volume * cut.stableShare) / sum(samples.map(({ area }) => area));
    const depth = Math.min(Math.cbrt(volume) / this.degree, thickness);
    return errors.map((error) => depth * error);
  }

  /** Where a point of the boundary lies. Fills its column of the matrix from fluxes to tractions. */
  private placeSample(
    { local, vector, face }: ReturnType<typeof samplePoints>[number],
    column: number,
    piece: PieceValues,
    { duals, sides, volume }: Geometry,
  ) {
    const { points } = this.grid.rule;
    const image = vector.reduce((total, part, axis) => addScaled(total, duals[axis], volume * part), ORIGIN);
    const area = norm(image);
    const shapes = outerProduct(local.map((t) => lagrangePolynomials(points, t)));
    const { values } = this.buffers.toTractions;
    for (let direction = 0; direction < 3; direction++) {
      const share = (volume * vector[direction]) / area;
      for (let point = 0; point < shapes.length; point++) {
        values[shapes.length * (3 * column + direction) + point] = share * shapes[point];
      }
    }
    const arm = local.reduce(
      (total, t, axis) => addScaled(total, sides[axis], t - points[0]),
      piece.offset(0),
    );
    return { face, position: this.discretization.positionOf(arm), normal: normalize(image), area, shapes };
  }
}
