import { cartesianProduct, consecutivePairs, range, sum } from '../core/collections';
import { compositeRule } from '../math/quadrature';
import { addScaled, norm, scale, type Vector3 } from '../math/vector';
import {
  type Basis,
  basisDerivatives,
  distinctKnots,
  domainOf,
  findSpan,
  functionCount,
  spansOf,
} from './basis';
import { binomial } from './bernstein';
import type { Nurbs, NurbsCurve } from './nurbs';

/** A point of a map, with its first derivative along each parameter. */
export interface Frame {
  readonly point: Vector3;
  readonly tangents: readonly Vector3[];
}

interface Homogeneous {
  readonly weighted: Vector3;
  readonly weight: number;
}

const ABSENT_DIRECTION = [1];
const GAUSS_POINTS_FOR_LENGTH = 8;

/** One parameter a direction. Outside its domain, a spline continues its end spans. */
export function pointAt(nurbs: Nurbs, parameters: readonly number[]): Vector3 {
  const spans = spansAt(nurbs, parameters);
  const { weighted, weight } = combine(nurbs, spans, basisRows(nurbs, spans, parameters, []));
  return scale(weighted, 1 / weight);
}

export function frameAt(nurbs: Nurbs, parameters: readonly number[]): Frame {
  const spans = spansAt(nurbs, parameters);
  const rows = basisRows(nurbs, spans, parameters, []);
  const { weighted, weight } = combine(nurbs, spans, rows);
  const point = scale(weighted, 1 / weight);
  const tangents = nurbs.bases.map((basis, direction) => {
    const slopes = basisDerivatives(basis, spans[direction], parameters[direction], 1);
    const change = combine(nurbs, spans, rows.with(direction, slopes));
    return scale(addScaled(change.weighted, point, -change.weight), 1 / weight);
  });
  return { point, tangents };
}

/** The partial derivative with the given order in each direction, by the rule of Leibniz for w · x. */
export function derivativeAt(
  nurbs: Nurbs,
  parameters: readonly number[],
  orders: readonly number[],
): Vector3 {
  const spans = spansAt(nurbs, parameters);
  const homogeneous = (of: readonly number[]) =>
    combine(nurbs, spans, basisRows(nurbs, spans, parameters, of));
  const { weight } = homogeneous([]);
  const known: { orders: number[]; derivative: Vector3 }[] = [];
  for (const current of cartesianProduct(orders.map((order) => range(order + 1)))) {
    let numerator = homogeneous(current).weighted;
    for (const lower of known) {
      const rest = current.map((order, direction) => order - lower.orders[direction]);
      if (rest.some((order) => order < 0)) continue;
      const ways = rest.reduce(
        (product, order, direction) => product * binomial(current[direction], order),
        1,
      );
      numerator = addScaled(numerator, lower.derivative, -ways * homogeneous(rest).weight);
    }
    known.push({ orders: current, derivative: scale(numerator, 1 / weight) });
  }
  return known[known.length - 1].derivative;
}

function spansAt(nurbs: Nurbs, parameters: readonly number[]): number[] {
  return nurbs.bases.map((basis, direction) => findSpan(basis, parameters[direction]));
}

function basisRows(nurbs: Nurbs, spans: number[], parameters: readonly number[], orders: readonly number[]) {
  return nurbs.bases.map((basis, direction) =>
    basisDerivatives(basis, spans[direction], parameters[direction], orders[direction] ?? 0),
  );
}

function combine({ bases, points }: Nurbs, spans: number[], rows: number[][]): Homogeneous {
  const [alongU, alongV = ABSENT_DIRECTION, alongW = ABSENT_DIRECTION] = rows;
  const strideV = functionCount(bases[0]);
  const strideW = bases.length > 2 ? strideV * functionCount(bases[1]) : 0;
  let first = spans[0] - bases[0].degree;
  if (bases.length > 1) first += strideV * (spans[1] - bases[1].degree);
  if (bases.length > 2) first += strideW * (spans[2] - bases[2].degree);
  let x = 0;
  let y = 0;
  let z = 0;
  let weight = 0;
  for (let k = 0; k < alongW.length; k++) {
    for (let j = 0; j < alongV.length; j++) {
      for (let i = 0; i < alongU.length; i++) {
        const factor = alongU[i] * alongV[j] * alongW[k];
        const offset = 4 * (first + i + strideV * j + strideW * k);
        x += factor * points[offset];
        y += factor * points[offset + 1];
        z += factor * points[offset + 2];
        weight += factor * points[offset + 3];
      }
    }
  }
  return { weighted: [x, y, z], weight };
}

/** The parameter a fraction of the way through a domain. */
export function parameterAt(basis: Basis, fraction: number): number {
  const [start, end] = domainOf(basis);
  return start + fraction * (end - start);
}

/** The point at the middle of the domain. */
export function middleOf(nurbs: Nurbs): Vector3 {
  return pointAt(
    nurbs,
    nurbs.bases.map((basis) => parameterAt(basis, 0.5)),
  );
}

/** Parameters that cut every span into equal parts, from one end of the domain to the other. */
export function evenParameters(basis: Basis, partsPerSpan: number): number[] {
  const starts = spansOf(basis).flatMap(([start, end]) =>
    range(partsPerSpan).map((part) => start + ((end - start) * part) / partsPerSpan),
  );
  return [...starts, domainOf(basis)[1]];
}

/** The middles of those parts, which keep clear of knots, seams and poles. */
export function innerParameters(basis: Basis, partsPerSpan: number): number[] {
  return consecutivePairs(evenParameters(basis, partsPerSpan)).map(([start, end]) => (start + end) / 2);
}

export function sampleCurve(curve: NurbsCurve, partsPerSpan: number): Vector3[] {
  return evenParameters(curve.bases[0], partsPerSpan).map((t) => pointAt(curve, [t]));
}

export function curveLength(curve: NurbsCurve): number {
  const { points, weights } = compositeRule(distinctKnots(curve.bases[0]), GAUSS_POINTS_FOR_LENGTH);
  return sum(points.map((t, index) => weights[index] * norm(frameAt(curve, [t]).tangents[0])));
}
