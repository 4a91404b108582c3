import { expect, it } from 'vitest';
import { analyze } from '../../src/analysis/analyze';
import { faces } from '../../src/brep/selectors';
import { IDENTITY, mapPoint, rotation } from '../../src/math/affine';
import { normalize } from '../../src/math/vector';
import { extrude, revolve } from '../../src/spline/construct';
import { kRefine } from '../../src/spline/refine';
import { transformNurbs } from '../../src/spline/reshape';
import { cuboid, expectNear, meridianSection, quarterRing, rectangle, volumeOf } from './shapes';

const BAR_SPEED = Math.sqrt(210e3 / 7.85e-9);
const SHEAR_SPEED = BAR_SPEED / Math.sqrt(2.6);
const uniaxial = { name: 'steel', poissonsRatio: 0 };
const bar = kRefine(cuboid([1000, 10, 10]), 3, [8, 1, 1]);
const solve = (volume, study) => analyze(volume, { analysis: 'modal', material: 'steel', ...study });
const lengthwise = (halfWaves) => halfWaves.map((count) => (count * BAR_SPEED) / 2000);

it('finds the axial modes of a fixed-free bar', async () => {
  const supports = [
    { on: faces.side('xmin'), fix: 'x' },
    { on: faces.all(), fix: 'yz' },
  ];
  const result = await solve(volumeOf(bar), { material: uniaxial, supports, modes: 2 });
  expectNear(result.frequencies, lengthwise([0.5, 1.5]), 1e-5);
  expect(result.rigidModes).toBe(0);
  const shape = (x) => result.probe([x, 5, 5], { mode: 2 }).displacement[0];
  expectNear(shape(500) / shape(1000), -Math.SQRT1_2, 1e-3);
  expect(() => result.offsets({ mode: 3 })).toThrow(/modes 1 to 2/);
});

it('leaves out the rigid mode of a bar that slides between skew planes', async () => {
  const turn = rotation(normalize([3, 1, 2]), 1);
  const on = faces.except(
    [
      [0, 5, 5],
      [1000, 5, 5],
    ].map((point) => faces.at(mapPoint(turn, point))),
  );
  const study = { material: uniaxial, supports: [{ on, symmetry: true }], modes: 2 };
  const result = await solve(volumeOf(transformNurbs(bar, turn)), study);
  expect(result.rigidModes).toBe(1);
  expectNear(result.frequencies, lengthwise([1, 2]), 1e-4);
});

it('finds the double bending mode of a cantilever', async () => {
  const supports = [{ on: faces.side('xmin'), fix: 'xyz' }];
  const { frequencies } = await solve(volumeOf(bar), { material: uniaxial, supports, modes: 2 });
  const eulerBernoulli = (1.875104 ** 2 * BAR_SPEED * 10) / (2 * Math.PI * Math.sqrt(12) * 1000 ** 2);
  expectNear(frequencies, [eulerBernoulli, eulerBernoulli], 3e-4);
});

it('has exactly six rigid modes on a free rational volume, and none left over', async () => {
  const volume = volumeOf(extrude(quarterRing([1], [2]), [0, 0, 1]), { degree: 2 });
  const result = await solve(volume, { modes: 100 });
  expect(result.rigidModes).toBe(6);
  expect(result.frequencies).toHaveLength(3 * 27 - 6);
  expect(result.frequencies[0]).toBeGreaterThan(SHEAR_SPEED / 20);
  expect(result.warnings).toEqual([expect.stringContaining('only 75 of the 100 modes')]);
});

it('finds the fivefold modes of a free sphere (Lamb 1882)', async () => {
  const turn = [0, 1, 2, 3, 4].map((quarters) => (quarters * Math.PI) / 2);
  const ball = revolve(meridianSection(0, 50, [-Math.PI / 2, Math.PI / 2]), IDENTITY, turn);
  const { frequencies, rigidModes } = await solve(volumeOf(kRefine(ball, 3, [2, 1, 2])), { modes: 10 });
  const fivefold = (root) => Array(5).fill((root * SHEAR_SPEED) / (2 * Math.PI * 50));
  expect(rigidModes).toBe(6);
  expectNear(frequencies, [...fivefold(2.501133), ...fivefold(2.646)], 3e-3);
});

it("finds Lamé's mode of a free square in the plane", async () => {
  const result = await solve(volumeOf(rectangle(100, 100), { degree: 3, parts: 4 }), { plane: 'stress' });
  expect(result.rigidModes).toBe(3);
  expectNear(result.frequencies[3], SHEAR_SPEED / (100 * Math.SQRT2), 1e-4);
});

it('counts the rigid modes of each body', async () => {
  const volume = volumeOf([cuboid([1, 1, 1]), cuboid([1, 1, 1], [2, 0, 0])], { degree: 2 });
  const { rigidModes, frequencies } = await solve(volume, { modes: 4 });
  expect(rigidModes).toBe(12);
  expectNear(frequencies, Array(4).fill(frequencies[0]), 1e-7);
  expect(frequencies[0]).toBeGreaterThan(SHEAR_SPEED / 4);
});
