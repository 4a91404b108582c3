import fc from 'fast-check';
import verb from 'verb-nurbs/build/js/verb.es.js';
import { expect } from 'vitest';
import { cartesianProduct, range } from '../../src/core/collections';
import { distance, norm } from '../../src/math/vector';
import { parameterAt, pointAt } from '../../src/spline/evaluate';

export const SEEDED = { seed: 20130201, numRuns: 60 };

const fraction = (least, greatest) =>
  fc.integer({ min: least * 1000, max: greatest * 1000 }).map((n) => n / 1000);

/** Uneven knots of any smoothness, clamped or not. */
const basis = (greatestDegree) =>
  fc
    .record({
      degree: fc.integer({ min: 1, max: greatestDegree }),
      start: fraction(-3, 3),
      spans: fc.array(fc.tuple(fraction(0.1, 2), fc.nat(4)), { minLength: 1, maxLength: 3 }),
      isClamped: fc.boolean(),
    })
    .map(({ degree, start, spans, isClamped }) => {
      const margin = range(degree).map((index) => (isClamped ? 0 : 0.3 * (index + 1)));
      const knots = [...margin.map((offset) => start - offset).reverse(), start];
      spans.forEach(([length, repeats], index) => {
        const multiplicity = index === spans.length - 1 ? 1 : 1 + (repeats % degree);
        knots.push(...new Array(multiplicity).fill(knots.at(-1) + length));
      });
      return { degree, knots: [...knots, ...margin.map((offset) => knots.at(-1) + offset)] };
    });

/** Definitions of rational splines with the given number of directions, within the box [-1, 1]³. */
export function definitions(directions) {
  const bases = fc.array(basis(directions === 3 ? 3 : 5), { minLength: directions, maxLength: directions });
  return bases.chain((list) => {
    const count = list.reduce((product, { degree, knots }) => product * (knots.length - degree - 1), 1);
    const net = (item) => fc.array(item, { minLength: count, maxLength: count });
    return fc.record({
      degrees: fc.constant(list.map(({ degree }) => degree)),
      knots: fc.constant(list.map(({ knots }) => knots)),
      points: net(fc.tuple(fraction(-1, 1), fraction(-1, 1), fraction(-1, 1))),
      weights: net(fraction(0.5, 2)),
    });
  });
}

/** Parameters on the boundary and inside. */
export function gridOf(nurbs, fractions = [0, 0.2371, 0.6813, 1]) {
  return cartesianProduct(nurbs.bases.map((basis) => fractions.map((t) => parameterAt(basis, t))));
}

export function expectNear(actual, expected, tolerance = 1e-12) {
  expect(distance(actual, expected)).toBeLessThanOrEqual(tolerance * Math.max(1, norm(expected)));
}

/** The two maps agree over the domain of the first. */
export function expectSameMap(actual, expected) {
  for (const parameters of gridOf(actual)) {
    expectNear(pointAt(actual, parameters), pointAt(expected, parameters));
  }
}

const homogeneous = ({ points, weights }) =>
  points.map((point, index) => [...point.map((x) => x * weights[index]), weights[index]]);

export function verbCurve(definition) {
  return {
    degree: definition.degrees[0],
    knots: definition.knots[0],
    controlPoints: homogeneous(definition),
  };
}

export function verbSurface(definition) {
  const [[degreeU, degreeV], [knotsU, knotsV]] = [definition.degrees, definition.knots];
  const [countU, countV] = [knotsU.length - degreeU - 1, knotsV.length - degreeV - 1];
  const points = homogeneous(definition);
  const controlPoints = range(countU).map((i) => range(countV).map((j) => points[i + countU * j]));
  return { degreeU, degreeV, knotsU, knotsV, controlPoints };
}

/** verb has no rational volumes, so it first evaluates each column of the net as a curve in w. */
export function verbLayer(definition, w) {
  const [degree, knots] = [definition.degrees[2], definition.knots[2]];
  const points = homogeneous(definition);
  const layerSize = points.length / (knots.length - degree - 1);
  const layer = range(layerSize).map((column) => {
    const controlPoints = points.filter((_, index) => index % layerSize === column);
    return verb.eval.Eval.curvePoint({ degree, knots, controlPoints }, w);
  });
  return verbSurface({
    ...definition,
    points: layer.map((point) => verb.eval.Eval.dehomogenize(point)),
    weights: layer.map((point) => point[3]),
  });
}

export { verb };
