import { gaussRule } from '../../math/quadrature';
import type { Fragment } from './fragment';
import { monomialMoments } from './moments';

/** A quadrature rule on a tensor grid. */
export interface VolumeRule {
  /** The grid's coordinates along each axis. */
  readonly points: readonly [Float64Array, Float64Array, Float64Array];
  /** One for each point, with the first axis running fastest. Some may be negative. */
  readonly weights: Float64Array;
}

/**
 * The rule on `count` Gauss points a direction in a fragment's bounds that integrates polynomials of degree
 * count - 1 in each coordinate over the fragment. This is moment fitting (Müller, Kummer and Oberlack 2013)
 * with no system to solve: on a tensor grid, a weight is the integral of its point's Lagrange polynomial.
 */
export function volumeRule(fragment: Fragment, count: number): VolumeRule {
  const { min, max } = fragment.bounds;
  const nodes = gaussRule(count).points;
  const along = (axis: number): Float64Array =>
    new Float64Array(nodes.map((node) => min[axis] + node * (max[axis] - min[axis])));
  const weights = fragment.isFull ? gaussWeights(fragment.volume, count) : fittedWeights(fragment, count);
  return { points: [along(0), along(1), along(2)], weights };
}

function gaussWeights(volume: number, count: number): Float64Array {
  const factors = gaussRule(count).weights;
  const weights = new Float64Array(count ** 3);
  let point = 0;
  for (const z of factors) {
    for (const y of factors) {
      for (const x of factors) {
        weights[point++] = volume * x * y * z;
      }
    }
  }
  return weights;
}

function fittedWeights({ polyhedron, bounds }: Fragment, count: number): Float64Array {
  const polynomials = lagrangePolynomials(gaussRule(count).points.map((node) => 2 * node - 1));
  let weights = monomialMoments(polyhedron, bounds, count);
  for (let axis = 0; axis < 3; axis++) {
    weights = contractAndRotate(weights, polynomials);
  }
  return weights;
}

/** For each node, the coefficients of its polynomial, from the constant up. */
function lagrangePolynomials(nodes: readonly number[]): number[][] {
  return nodes.map((node) => {
    const coefficients = nodes.map((_, power): number => (power === 0 ? 1 : 0));
    for (const root of nodes) {
      if (root === node) continue;
      for (let power = nodes.length - 1; power >= 0; power--) {
        const shifted = power > 0 ? coefficients[power - 1] : 0;
        coefficients[power] = (shifted - root * coefficients[power]) / (node - root);
      }
    }
    return coefficients;
  });
}

/** Applies a square matrix to the fastest index of a tensor, which then becomes the slowest. */
function contractAndRotate(tensor: Float64Array, matrix: readonly (readonly number[])[]): Float64Array {
  const result = new Float64Array(tensor.length);
  let entry = 0;
  for (const row of matrix) {
    for (let start = 0; start < tensor.length; start += row.length) {
      let sum = 0;
      for (let column = 0; column < row.length; column++) {
        sum += row[column] * tensor[start + column];
      }
      result[entry++] = sum;
    }
  }
  return result;
}
