import fc from 'fast-check';
import { expect, test } from 'vitest';
import { IDENTITY, scaling } from '../../src/math/affine';
import { distance, norm, scale } from '../../src/math/vector';
import { arc, arcBreaks, extrude, line, revolve } from '../../src/spline/construct';
import { pointAt } from '../../src/spline/evaluate';
import { closestPoint, Projector } from '../../src/spline/invert';
import { createNurbs } from '../../src/spline/nurbs';
import { hRefine } from '../../src/spline/refine';
import { transformNurbs } from '../../src/spline/reshape';
import { expectNear, gridOf, SEEDED, verb, verbCurve, verbSurface } from './samples';

const FULL_TURN = arcBreaks([0, 2 * Math.PI]);
const coordinate = fc.integer({ min: -3000, max: 3000 }).map((n) => n / 1000);
const targets = fc.tuple(coordinate, coordinate, coordinate);
const MANY = { ...SEEDED, numRuns: 150 };

test('the closest point of a curve is no farther than the one that verb finds', () => {
  const definition = {
    degrees: [3],
    knots: [[0, 0, 0, 0, 1, 1.5, 4, 4, 4, 4]],
    points: [
      [-2, 0, 0],
      [-1, 2, 1],
      [0, -1, 0],
      [1, 1, -1],
      [2, 2, 0],
      [2, -2, 1],
    ],
    weights: [1, 2, 0.7, 1, 1.5, 1],
  };
  const projector = new Projector(createNurbs(definition));
  const property = fc.property(targets, (target) => {
    const expected = verb.eval.Analyze.rationalCurveClosestPoint(verbCurve(definition), target);
    expect(projector.closest(target).distance).toBeLessThan(distance(expected, target) + 1e-9);
  });
  fc.assert(property, MANY);
});

test('the closest point of a surface is no farther than the one that verb finds', () => {
  const heights = [0, 1, 0, -1, 1, -1, 1, 0, 0, 1, -1, 1];
  const definition = {
    degrees: [2, 2],
    knots: [
      [0, 0, 0, 0.4, 1, 1, 1],
      [0, 0, 0, 2, 2, 2],
    ],
    points: heights.map((z, index) => [(index % 4) - 1.5, 2 * Math.floor(index / 4) - 2, z]),
    weights: heights.map((z) => 1 + 0.3 * z),
  };
  const projector = new Projector(createNurbs(definition));
  const property = fc.property(targets, (target) => {
    const expected = verb.eval.Analyze.rationalSurfaceClosestPoint(verbSurface(definition), target);
    expect(projector.closest(target).distance).toBeLessThan(distance(expected, target) + 1e-9);
  });
  fc.assert(property, MANY);
});

test.each([1e-6, 1, 1e6])(
  'a sphere of radius %f is met along the radius, at its seam and poles too',
  (radius) => {
    const meridian = arc([0, 0, 0], [0, 0, -1], [1, 0, 0], [0, Math.PI]);
    const sphere = new Projector(transformNurbs(revolve(meridian, IDENTITY, FULL_TURN), scaling(radius)));
    const property = fc.property(targets, (target) => {
      const foot = sphere.closest(scale(target, radius));
      expect(foot.distance / radius).toBeCloseTo(Math.abs(norm(target) - 1), 9);
    });
    const examples = [[[0, 0, 2]], [[2, -1e-3, 0]], [[1e-3, -1e-4, -1]], [[0.03, 0.01, 0.02]]];
    fc.assert(property, { ...MANY, examples });
  },
);

test('a far point finds a cylinder across its seam, however uneven the knots', () => {
  const wall = revolve(line([1, 0, -3], [1, 0, 3]), IDENTITY, [0, 0.2, 2, 4, 2 * Math.PI]);
  const projector = new Projector(hRefine(wall, [40, 1]));
  const property = fc.property(targets, ([x, y, z]) => {
    const foot = projector.closest([30 * x, y, z]);
    expect(foot.distance).toBeCloseTo(Math.abs(Math.hypot(30 * x, y) - 1), 9);
  });
  fc.assert(property, MANY);
});

test('points of a volume are inverted, and points outside go to its boundary', () => {
  const tube = revolve(extrude(line([1, 0, 0], [2, 0, 0]), [0, 0, 1]), IDENTITY, arcBreaks([0, 5]));
  for (const parameters of gridOf(tube)) {
    expectNear(closestPoint(tube, pointAt(tube, parameters)).parameters, parameters, 1e-10);
  }
  expectNear(closestPoint(tube, [-3, 4, 7]).point, [-1.2, 1.6, 1], 1e-6);
});
