import { cartesianProduct, range } from '../core/collections';
import { byColumns, type DenseMatrix } from '../math/kernels/dense';
import type { Workspace } from '../math/kernels/workspace';
import { gaussRule, gridWeights, lagrangePolynomials, lagrangeSlopes, type Rule } from '../math/quadrature';
import { outerProduct } from '../math/tensor';

/** Polynomials on the unit cube, as rows of their values at its Gauss points. Matrices act from the right. */
export interface GaussGrid {
  readonly rule: Rule;
  readonly weights: readonly number[];
  /** From the three components of a vector field, end to end, to its divergence. */
  readonly toDivergence: DenseMatrix;
  /** To the values at the points of a cut's rule. */
  readonly toCut: DenseMatrix;
}

export function gaussGrid(workspace: Workspace, degree: number): GaussGrid {
  const rule = gaussRule(degree + 1);
  const functional = (point: readonly number[], slopeAlong?: number) =>
    outerProduct(
      point.map((t, axis) => (axis === slopeAlong ? lagrangeSlopes : lagrangePolynomials)(rule.points, t)),
    );
  const matrixOn = ({ points }: Rule, columnAt: (point: readonly number[]) => number[]) => {
    const columns = cartesianProduct([points, points, points]).map(columnAt);
    return byColumns(workspace.copyOfDoubles(columns.flat()), columns[0].length, columns.length);
  };
  return {
    rule,
    weights: gridWeights([rule, rule, rule]),
    toDivergence: matrixOn(rule, (point) => range(3).flatMap((axis) => functional(point, axis))),
    toCut: matrixOn(gaussRule(2 * degree + 1), (point) => functional(point)),
  };
}
