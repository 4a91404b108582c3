import { gaussRule } from '../../math/quadrature';
import { applyKronecker } from '../../math/tensor';
import type { Fragment } from './fragment';
import { monomialMoments } from './moments';

/**
 * Weights for the grid of `count` Gauss points a direction in a cut fragment's cell, that integrate polynomials
 * of degree count - 1 in each coordinate over the fragment. Some may be negative. This is moment fitting
 * (Müller, Kummer and Oberlack 2013) with no system to solve: on a tensor grid, a weight is the integral of its
 * point's Lagrange polynomial. Moments are taken in the fragment's bounds, which keeps the digits of a small one.
 */
export function fittedWeights({ polyhedron, cell, bounds }: Fragment, count: number): number[] {
  const polynomials = [0, 1, 2].map((axis) => {
    const width = cell.max[axis] - cell.min[axis];
    const middle = ((bounds.min[axis] + bounds.max[axis]) / 2 - cell.min[axis]) / width;
    return lagrangeCoefficients(
      gaussRule(count).points,
      middle,
      (bounds.max[axis] - bounds.min[axis]) / 2 / width,
    );
  });
  return applyKronecker(polynomials, monomialMoments(polyhedron, bounds, count));
}

/** For each node, the coefficients of its polynomial in ξ, where t = middle + radius ξ, from the constant up. */
function lagrangeCoefficients(nodes: readonly number[], middle: number, radius: number): number[][] {
  return nodes.map((node) => {
    const coefficients = nodes.map((_, power): number => (power === 0 ? 1 : 0));
    for (const root of nodes) {
      if (root === node) continue;
      for (let power = nodes.length - 1; power >= 0; power--) {
        const shifted = power > 0 ? radius * coefficients[power - 1] : 0;
        coefficients[power] = (shifted + (middle - root) * coefficients[power]) / (node - root);
      }
    }
    return coefficients;
  });
}
