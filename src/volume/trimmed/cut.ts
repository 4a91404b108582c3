import type { Cut } from '../../bezier/mesh';
import { cartesianProduct, range } from '../../core/collections';
import type { Box } from '../../math/box';
import { gaussRule, gridWeights, legendre } from '../../math/quadrature';
import { applyKronecker } from '../../math/tensor';
import { facetsOf, segmentsOf } from '../../meshing/cutting/fragment';
import { fittedWeights } from '../../meshing/cutting/volume-rule';
import type { Cell } from './cell';
import { stableShareOf } from './extension';
import { indicesOf } from './uniform';

export interface CheckedCut extends Cut {
  /** Whether the rule gives the element's polynomials a positive definite mass matrix. */
  readonly isPositive: boolean;
}

/**
 * The factor α of the finite cell method (Parvizian, Düster and Rank 2007): the whole box also counts as a very
 * faint material, here in proportion to the true one. Across a thin wall, where no cut is tiny beside its
 * neighbours, this is what keeps the polynomials apart. The least that makes the mass positive definite is taken.
 */
const FAINT_SHARES = [1e-7, 1e-6, 1e-5, 1e-4, 1e-3];
/** In a box with less material than this, rounding in the moments sets α. */
const LEAST_FRACTION = 1e-5;

/** The material of a cell, with a rule that is exact for products of two polynomials of a degree. */
export function cutOf(cell: Cell, degree: number): CheckedCut {
  const { fragment, fraction } = cell;
  const order = 2 * degree + 1;
  const gauss = gridWeights(range(3).map(() => gaussRule(order)));
  const fitted = fittedWeights(fragment, order).map((weight) => (weight * fraction) / fragment.volume);
  let [weights, isPositive] = [fitted, false];
  for (const share of FAINT_SHARES) {
    const alpha = share * Math.max(fraction, LEAST_FRACTION);
    weights = fitted.map((weight, point) => weight + alpha * gauss[point]);
    isPositive = isPositiveDefinite(massMatrix(weights, degree));
    if (isPositive) break;
  }
  const [{ triangles, faceIds }, { segments, edgeIds }] = [facetsOf(fragment), segmentsOf(fragment)];
  toUnitCube(triangles, fragment.cell);
  toUnitCube(segments, fragment.cell);
  return {
    order,
    weights,
    stableShare: stableShareOf(cell),
    triangles,
    faceIds,
    segments,
    edgeIds,
    isPositive,
  };
}

function toUnitCube(coordinates: Float64Array, { min, max }: Box): void {
  for (let index = 0; index < coordinates.length; index++) {
    const axis = index % 3;
    coordinates[index] = (coordinates[index] - min[axis]) / (max[axis] - min[axis]);
  }
}

/** For each pair of Legendre polynomials, their product at the points of a cut's rule. */
const productsByDegree: number[][][] = [];

function legendreProducts(degree: number): number[][] {
  const { points } = gaussRule(2 * degree + 1);
  const polynomials = range(degree + 1).map((n) => points.map((t) => legendre(n, 2 * t - 1).value));
  return cartesianProduct([polynomials, polynomials]).map(([a, b]) => a.map((value, at) => value * b[at]));
}

/** The lower triangle of the mass matrix of Legendre polynomials, by sum factorization. */
function massMatrix(weights: readonly number[], degree: number): number[][] {
  const products = (productsByDegree[degree] ??= legendreProducts(degree));
  const entries = applyKronecker([products, products, products], weights);
  const order = degree + 1;
  const offsets = range(order ** 3).map((local) =>
    indicesOf(local, degree).reduceRight((offset, index) => offset * order ** 2 + index),
  );
  return offsets.map((offset, row) =>
    offsets.slice(0, row + 1).map((other) => entries[offset + order * other]),
  );
}

/** Cholesky's method, in place. */
function isPositiveDefinite(rows: readonly number[][]): boolean {
  for (const row of rows) {
    for (let j = 0; j < row.length; j++) {
      const above = rows[j];
      let rest = row[j];
      for (let k = 0; k < j; k++) {
        rest -= row[k] * above[k];
      }
      if (above === row && !(rest > 0)) return false;
      row[j] = above === row ? Math.sqrt(rest) : rest / above[j];
    }
  }
  return true;
}
