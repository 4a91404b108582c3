import { cartesianProduct } from '../core/collections';
import { gaussRule } from '../math/quadrature';

/**
 * A coefficient as a result keeps it: a constant, or its values at a Gauss grid in each element. Those
 * points are inner ones, so a jump between elements stays sharp.
 */
export type StoredCoefficient = number | { readonly order: number; readonly values: Float64Array };

/** The polynomial through the element's stored values. */
export function coefficientAt(stored: StoredCoefficient, element: number, local: readonly number[]): number {
  if (typeof stored === 'number') return stored;
  const { points } = gaussRule(stored.order);
  const terms = cartesianProduct(local.map((t) => lagrangePolynomials(points, t)));
  return terms.reduce(
    (total, factors, index) =>
      total +
      factors.reduce((product, factor) => product * factor, stored.values[element * terms.length + index]),
    0,
  );
}

function lagrangePolynomials(nodes: readonly number[], t: number): number[] {
  return nodes.map((node) =>
    nodes.reduce(
      (product, other) => (other === node ? product : (product * (t - other)) / (node - other)),
      1,
    ),
  );
}
