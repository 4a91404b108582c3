import { type Basis, basisDerivatives } from './basis';

export function binomial(n: number, k: number): number {
  let value = 1;
  for (let factor = 1; factor <= k; factor++) {
    value = (value * (n - k + factor)) / factor;
  }
  return value;
}

const bernsteinBases: Basis[] = [];

/** The Bernstein polynomials on [0, 1] are the B-splines without inner knots. */
export function bernsteinBasis(degree: number): Basis {
  bernsteinBases[degree] ??= { degree, knots: new Float64Array(2 * degree + 2).fill(1, degree + 1) };
  return bernsteinBases[degree];
}

/** The degree + 1 Bernstein polynomials at t, or their derivatives of the given order. */
export function bernstein(degree: number, t: number, order = 0): number[] {
  return basisDerivatives(bernsteinBasis(degree), degree, t, order);
}
