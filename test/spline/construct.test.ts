import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cartesianProduct, range, sum } from '../../src/core/collections';
import { inverse, mapPoint, rotation } from '../../src/math/affine';
import { compositeRule } from '../../src/math/quadrature';
import { determinant, distance, normalize } from '../../src/math/vector';
import { distinctKnots, domainOf } from '../../src/spline/basis';
import { arc, arcBreaks, coons, extrude, joinCurves, line, revolve } from '../../src/spline/construct';
import {
  curveLength,
  derivativeAt,
  frameAt,
  parameterAt,
  pointAt,
  sampleCurve,
} from '../../src/spline/evaluate';
import { controlPoint, createNurbs, endOf, startOf } from '../../src/spline/nurbs';
import { kRefine, segment } from '../../src/spline/refine';
import { onUnitDomain, scaleWeights, sideOf } from '../../src/spline/reshape';
import { definitions, expectNear, expectSameMap, gridOf, SEEDED } from './samples';

const sidesOf = (nurbs) => range(2 * nurbs.bases.length).map((side) => sideOf(nurbs, side));

function integrate(volume, integrand) {
  const rules = volume.bases.map((basis) => compositeRule(distinctKnots(basis), 10));
  const nodes = cartesianProduct(
    rules.map(({ points, weights }) => [...points].map((t, at) => [t, weights[at]])),
  );
  return sum(nodes.map(([[u, a], [v, b], [w, c]]) => a * b * c * integrand([u, v, w])));
}

const jacobian = (volume) => (at) => determinant(...frameAt(volume, at).tangents);

test.each([0.01, Math.PI / 2, 2, Math.PI, 5, 2 * Math.PI])('an arc of %f radians is exact', (angle) => {
  const curve = arc([1, 2, 3], [0, 2, 0], [0, 0, 2], [1, 1 + angle]);
  sampleCurve(curve, 7).forEach((point) => expect(distance(point, [1, 2, 3])).toBeCloseTo(2, 12));
  expectNear(endOf(curve), [1, 2 + 2 * Math.cos(1 + angle), 3 + 2 * Math.sin(1 + angle)]);
  expect(curveLength(curve)).toBeCloseTo(2 * angle, 8);
});

describe('revolve, about a tilted axis,', () => {
  const frame = { ...rotation(normalize([1, 2, 3]), 1), origin: [4, -5, 6] };
  const place = (point) => mapPoint(frame, point);

  test('gives an exact torus', () => {
    const circle = arc(place([3, 0, 0]), frame.axes[0], frame.axes[2]);
    const torus = revolve(circle, frame, arcBreaks([0, 2 * Math.PI]));
    for (const at of gridOf(torus, [0, 0.1, 0.33, 0.6, 0.9])) {
      const [x, y, z] = mapPoint(inverse(frame), pointAt(torus, at));
      expect(Math.hypot(Math.hypot(x, y) - 3, z)).toBeCloseTo(1, 12);
    }
  });

  test.each([0, 2])('gives the volume of Pappus for a parallelogram %f from the axis', (gap) => {
    const edge = line(place([gap, 0, 0]), place([gap + 1, 0, 0.5]));
    const volume = revolve(extrude(edge, frame.axes[2]), frame, arcBreaks([0.5, 4.5]));
    expect(Math.abs(integrate(volume, jacobian(volume)))).toBeCloseTo(4 * (gap + 0.5), 10);
  });
});

describe('joinCurves', () => {
  test('joins curves of unequal degrees and weights', () => {
    const bend = scaleWeights(arc([0, 0, 0], [1, 0, 0], [0, 1, 0], [0, Math.PI]), 3);
    const joined = joinCurves([line([1, -2, 0], startOf(bend)), bend, line(endOf(bend), [-1, -1, 0])]);
    expect(domainOf(joined.bases[0])[1]).toBeCloseTo(2 + Math.PI, 14);
    expect(curveLength(joined)).toBeCloseTo(3 + Math.PI, 8);
    expectNear(pointAt(joined, [1.4]), pointAt(bend, [0.4]));
  });

  test('undoes a cut', () => {
    const property = fc.property(definitions(1), (definition) => {
      const curve = createNurbs(definition);
      const [start, cut, end] = [0, 0.4, 1].map((t) => parameterAt(curve.bases[0], t));
      const parts = [segment(curve, 0, [start, cut]), scaleWeights(segment(curve, 0, [cut, end]), 2)];
      expectSameMap(curve, joinCurves(parts));
    });
    fc.assert(property, SEEDED);
  });
});

describe('coons', () => {
  const bezierVolume = (degree, pointOf) =>
    createNurbs({
      degrees: [degree, degree, degree],
      knots: range(3).map(() => range(2 * degree + 2).map((index) => Number(index > degree))),
      points: cartesianProduct(range(3).map(() => range(degree + 1))).map(pointOf),
    });

  test.each([2, 3])('keeps its rational sides, with %i directions', (directions) => {
    const property = fc.property(definitions(directions), (definition) => {
      const sides = sidesOf(createNurbs(definition));
      sidesOf(coons(sides)).forEach((side, index) => expectSameMap(side, onUnitDomain(sides[index])));
    });
    fc.assert(property, { ...SEEDED, numRuns: 15 });
  });

  test('reproduces a trilinear map from sides of different degrees and knots', () => {
    const twisted = bezierVolume(1, ([i, j, k]) => [
      i + 0.3 * j * k,
      2 * j - 0.2 * i * k,
      k + 0.4 * i * j * k,
    ]);
    const sides = sidesOf(twisted).map((side, index) => kRefine(side, 1 + (index % 3), [1 + (index % 2), 3]));
    expectSameMap(coons(sides), twisted);
  });

  test('can leave the convex hull of its sides', () => {
    const isEdgeMiddle = (indices) => indices.filter((index) => index === 1).length === 1;
    const net = bezierVolume(2, (indices) => [Number(!isEdgeMiddle(indices)), 0, 0]);
    expectNear(controlPoint(coons(sidesOf(net)), 13), [4, 0, 0]);
  });

  test('has the known volume and energy for a cube with three dented faces', () => {
    const isInner = (...indices) => indices.every((index) => index === 1 || index === 2);
    const dented = bezierVolume(3, ([i, j, k]) => {
      if (k === 0 && isInner(i, j)) return [i - 2, j, k - 2];
      return isInner(j, k) ? [[2, 1, 2, 2][i], j, k] : [i, j, k];
    });
    const volume = coons(sidesOf(dented));
    const orders = cartesianProduct([range(3), range(3), range(3)]).filter((of) => [1, 2].includes(sum(of)));
    const isMixed = (of) => sum(of) === 2 && !of.includes(2);
    const energy = (at) =>
      sum(orders.map((of) => (isMixed(of) ? 2 : 1) * Math.hypot(...derivativeAt(volume, at, of)) ** 2));
    expect(integrate(volume, jacobian(volume))).toBeCloseTo(24.75, 10);
    expect(integrate(volume, energy)).toBeCloseTo(230.28, 2);
  });
});
