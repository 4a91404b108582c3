import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromVerb, toVerb } from '../../adapters/verb';
import { extrude } from '../../src/spline/construct';
import { pointAt } from '../../src/spline/evaluate';
import { createNurbs } from '../../src/spline/nurbs';
import { definitions, expectNear, expectSameMap, gridOf, SEEDED, verb } from '../spline/samples';

const { geom } = verb;
const ellipse = new geom.EllipseArc([1, 2, 3], [2, 0, 0], [0, 1, 0], 0.3, 4);

test.each([
  ['an elliptic arc', ellipse],
  [
    'an interpolated curve',
    geom.NurbsCurve.byPoints(
      [
        [0, 0, 0],
        [1, 2, 0],
        [2, 1, 1],
        [4, 0, 2],
        [5, 3, 1],
      ],
      3,
    ),
  ],
  ['a sphere', new geom.SphericalSurface([1, 0, 0], 2)],
  ['an extruded surface', new geom.ExtrudedSurface(ellipse, [0, 1, 4])],
])('%s goes in and comes back', (_, live) => {
  const nurbs = fromVerb(live);
  const back = toVerb(verb, nurbs);
  expect(back).toBeInstanceOf(nurbs.bases.length === 1 ? geom.NurbsCurve : geom.NurbsSurface);
  expect(fromVerb(live.asNurbs())).toEqual(nurbs);
  for (const parameters of gridOf(nurbs)) {
    expectNear(pointAt(nurbs, parameters), live.point(...parameters));
    expectNear(back.point(...parameters), live.point(...parameters));
  }
});

test.each([1, 2])('verb evaluates any of our splines with %i directions as we do', (directions) => {
  const property = fc.property(definitions(directions).map(createNurbs), (nurbs) => {
    const live = toVerb(verb, nurbs);
    gridOf(nurbs).forEach((at) => expectNear(live.point(...at), pointAt(nurbs, at)));
    expectSameMap(fromVerb(live), nurbs);
  });
  fc.assert(property, SEEDED);
});

test('a planar curve lies in z = 0', () => {
  const live = geom.NurbsCurve.byKnotsControlPointsWeights(
    1,
    [0, 0, 1, 1],
    [
      [0, 0],
      [4, 8],
    ],
    [1, 3],
  );
  expectNear(pointAt(fromVerb(live), [0.5]), [3, 6, 0]);
});

test('what is not a curve or a surface is refused', () => {
  const surface = new geom.ExtrudedSurface(ellipse, [0, 0, 1]).asNurbs();
  expect(() => fromVerb(null)).toThrow(/Expected a curve or a surface/);
  expect(() => fromVerb({ knots: [0, 1] })).toThrow(/Expected a curve or a surface/);
  expect(() => fromVerb({ ...surface, controlPoints: surface.controlPoints.with(0, []) })).toThrow(/rows of/);
  expect(() => toVerb({}, fromVerb(ellipse))).toThrow(/verb module/);
  expect(() => toVerb(verb, extrude(fromVerb(surface), [1, 0, 0]))).toThrow(/no NURBS volumes/);
});
