import fc from 'fast-check';
import { test } from 'vitest';
import { cartesianProduct, range } from '../../src/core/collections';
import { derivativeAt, frameAt, pointAt } from '../../src/spline/evaluate';
import { createNurbs } from '../../src/spline/nurbs';
import { permute } from '../../src/spline/reshape';
import { definitions, expectNear, gridOf, SEEDED, verb, verbCurve, verbLayer, verbSurface } from './samples';

const { Eval } = verb.eval;
/** At a knot a derivative has two values. */
const OFF_KNOTS = [0.01237, 0.48613, 0.97531];

test('curves, clamped or not, have the points and four derivatives that verb gives', () => {
  const property = fc.property(definitions(1), (definition) => {
    const curve = createNurbs(definition);
    for (const [t] of gridOf(curve)) {
      expectNear(pointAt(curve, [t]), Eval.rationalCurvePoint(verbCurve(definition), t));
    }
    for (const [t] of gridOf(curve, OFF_KNOTS)) {
      const expected = Eval.rationalCurveDerivatives(verbCurve(definition), t, 4);
      expectNear(frameAt(curve, [t]).tangents[0], expected[1], 1e-11);
      range(5).forEach((order) => expectNear(derivativeAt(curve, [t], [order]), expected[order], 1e-8));
    }
  });
  fc.assert(property, SEEDED);
});

test('surfaces have the points and mixed derivatives that verb gives', () => {
  const property = fc.property(definitions(2), (definition) => {
    const surface = createNurbs(definition);
    for (const [u, v] of gridOf(surface, OFF_KNOTS)) {
      const expected = Eval.rationalSurfaceDerivatives(verbSurface(definition), u, v, 3);
      const { point, tangents } = frameAt(surface, [u, v]);
      expectNear(point, expected[0][0]);
      expectNear(tangents[0], expected[1][0], 1e-11);
      expectNear(tangents[1], expected[0][1], 1e-11);
      for (const [i, j] of cartesianProduct([range(4), range(4)]).filter(([i, j]) => i + j <= 3)) {
        expectNear(derivativeAt(surface, [u, v], [i, j]), expected[i][j], 1e-8);
      }
    }
  });
  fc.assert(property, SEEDED);
});

test('volumes have the points and derivatives that verb gives for their layers', () => {
  const property = fc.property(definitions(3), (definition) => {
    const volume = createNurbs(definition);
    const turned = permute(volume, [2, 0, 1]);
    for (const [u, v, w] of gridOf(volume, OFF_KNOTS.slice(1))) {
      const expected = Eval.rationalSurfaceDerivatives(verbLayer(definition, w), u, v, 2);
      expectNear(pointAt(volume, [u, v, w]), expected[0][0]);
      expectNear(frameAt(volume, [u, v, w]).tangents[0], expected[1][0], 1e-11);
      expectNear(frameAt(turned, [w, u, v]).tangents[2], expected[0][1], 1e-11);
      expectNear(derivativeAt(turned, [w, u, v], [0, 1, 1]), expected[1][1], 1e-9);
    }
  });
  fc.assert(property, { ...SEEDED, numRuns: 20 });
});
