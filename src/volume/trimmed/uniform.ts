// The degree + 1 B-splines on evenly spaced knots that live on one span, which is taken as [0, 1].
import type { Extraction } from '../../bezier/mesh';
import { range } from '../../core/collections';
import { blossoms } from '../../spline/basis';
import type { Cell } from './cell';

const knotsByDegree: Float64Array[] = [];

function uniformBlossoms(degree: number, args: readonly number[]): number[] {
  knotsByDegree[degree] ??= Float64Array.from(range(2 * degree + 2), (index) => index - degree);
  return blossoms({ degree, knots: knotsByDegree[degree] }, degree, args);
}

export function uniformExtraction(degree: number): Extraction {
  const order = degree + 1;
  const columns = range(order).map((j) =>
    uniformBlossoms(
      degree,
      range(degree).map((at) => (at < j ? 1 : 0)),
    ),
  );
  const matrix = Float64Array.from(range(order * order), (at) => columns[at % order][Math.floor(at / order)]);
  return { degree, matrix };
}

/**
 * For each axis, the matrix that takes a polynomial from its coefficients in the B-splines of one cell to those
 * in the B-splines of another: the blossom at the other's knots (de Boor and Fix 1973). To a child, this is
 * subdivision; to a cell further off, extrapolation.
 */
export function transferBetween(from: Cell, to: Cell, degree: number): number[][][] {
  return range(3).map((axis) => {
    const ratio = from.counts[axis] / to.counts[axis];
    const knotAt = (offset: number) => (to.index[axis] + offset) * ratio - from.index[axis];
    return range(degree + 1).map((local) =>
      uniformBlossoms(
        degree,
        range(degree).map((at) => knotAt(local - at)),
      ),
    );
  });
}

/** The indices along each axis of one function of the tensor product. */
export function indicesOf(local: number, degree: number): number[] {
  const order = degree + 1;
  return [local % order, Math.floor(local / order) % order, Math.floor(local / order ** 2)];
}
