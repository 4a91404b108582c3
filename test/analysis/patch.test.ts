import { describe, expect, it } from 'vitest';
import { analyze } from '../../src/analysis/analyze';
import { faces } from '../../src/brep/selectors';
import { cartesianProduct } from '../../src/core/collections';
import { dot } from '../../src/math/vector';
import { extrude } from '../../src/spline/construct';
import { kRefine } from '../../src/spline/refine';
import { mapControlPoints } from '../../src/spline/reshape';
import { cuboid, expectNear, quarterRing, rectangle, volumeOf, wedge } from './shapes';

// With E = 2.6 and ν = 0.3, μ = 1 and λ = 1.5.
const material = { youngsModulus: '2.6 MPa', poissonsRatio: 0.3, conductivity: '2 W/(mm*K)' };
const GRADIENT = [
  [1, 2, 3],
  [-1, 4, 2],
  [5, 1, -3],
];
const STRESS = [5, 11, -3, 1, 3, 8];
const ENERGY_DENSITY = (5 * 1 + 11 * 4 + 3 * 3 + 1 + 9 + 64) / 2;
const linear = (axis) => (point) => ({ value: dot(GRADIENT[axis], point), unit: 'mm' });

/** Moves the middle vertex of a grid of unit cells. */
const distort = (middle, to) => (block) =>
  mapControlPoints(block, (point) => (String(point) === String(middle) ? to : point));
const corners = (...runs) => cartesianProduct(runs);
const eightBlocks = corners([0, 1], [0, 1], [0, 1])
  .map((corner) => cuboid([1, 1, 1], corner))
  .map(distort([1, 1, 1], [1.2, 0.85, 1.1]));
const fourPatches = corners([0, 1], [0, 1], [0])
  .map((corner) => rectangle(1, 1, corner))
  .map(distort([1, 1, 0], [1.2, 0.85, 0]));
const ring = extrude(quarterRing([1], [2]), [0, 0, 1]);

const solids = [
  ['eight distorted cubic blocks', () => volumeOf(eightBlocks, { degree: 3 }), 8, [1.2, 0.85, 1.1], 1e-11],
  [
    'a right angle of arc in one element',
    () => volumeOf(ring, { degree: 2 }),
    0.75 * Math.PI,
    [1, 1, 0.3],
    1e-6,
  ],
  [
    'a refined rational ring',
    () => volumeOf(ring, { degree: 3, parts: 3 }),
    0.75 * Math.PI,
    [1, 1, 0.3],
    1e-6,
  ],
  [
    'a wedge, on its axis',
    () => volumeOf(wedge(1, 2, [0, 1]), { degree: 2, parts: 2 }),
    1,
    [0, 0, 0.7],
    1e-5,
  ],
  [
    'a whole cylinder, on its axis',
    () => volumeOf(wedge(1, 2, [0, 2, 4, 2 * Math.PI]), { degree: 2 }),
    2 * Math.PI,
    [0, 0, 0.7],
    1e-5,
  ],
  [
    'degrees that differ by direction and by block',
    () => volumeOf([kRefine(cuboid([1, 1, 1]), 2, [1, 2, 1]), cuboid([1, 1, 1], [1, 0, 0])]),
    2,
    [1.5, 0.3, 0.6],
    1e-11,
  ],
];

describe.each(solids)('the patch test on %s', (_, build, size, point, tolerance) => {
  it('reproduces a constant stress', async () => {
    const displacement = { x: linear(0), y: linear(1), z: linear(2) };
    const result = await analyze(build(), {
      analysis: 'static',
      material,
      supports: [{ on: faces.all(), displacement }],
    });
    const probe = result.probe(point);
    expect(result.unknowns).toBeGreaterThan(0);
    expectNear(
      probe.displacement,
      GRADIENT.map((row) => dot(row, point)),
      tolerance,
    );
    expectNear(Object.values(probe.stress), STRESS, tolerance);
    expectNear(result.energy, ENERGY_DENSITY * size, tolerance);
  });

  it('reproduces a constant flux', async () => {
    const temperature = (at) => `${dot(GRADIENT[0], at)} °C`;
    const result = await analyze(build(), {
      analysis: 'heat',
      material,
      heat: [{ on: faces.all(), temperature }],
    });
    expectNear(result.probe(point).heatFlux, [-2, -4, -6], tolerance);
    expectNear(result.energy, 14 * size, tolerance);
  });
});

it('shares 343 control points among eight cubic blocks', () => {
  expect(volumeOf(eightBlocks, { degree: 3 }).extract().geometry.size).toBe(343);
});

describe.each([
  ['distorted patches', () => volumeOf(fourPatches, { degree: 2 }), 1e-11],
  ['a rational ring', () => volumeOf(quarterRing([1], [2]), { degree: 2 }), 1e-6],
])('the patch test in the plane, on %s', (_, build, tolerance) => {
  const reducedLambda = 6 / 7;
  it.each([
    ['strain', [9.5, 15.5, 7.5, 1, 0, 0]],
    ['stress', [5 * reducedLambda + 2, 5 * reducedLambda + 8, 0, 1, 0, 0]],
  ])('holds in plane %s', async (plane, stress) => {
    const supports = [{ on: faces.all(), displacement: { x: linear(0), y: linear(1) } }];
    const result = await analyze(build(), { analysis: 'static', plane, material, supports });
    expectNear(Object.values(result.probe([1.1, 0.7]).stress), stress, tolerance);
  });
});
