import { expect, it } from 'vitest';
import { analyze } from '../../src/analysis/analyze';
import { faces } from '../../src/brep/selectors';
import { cuboid, expectNear, quarterRing, volumeOf } from './shapes';

// Steel, with k = 50 W/(m·K): 0.1 m long and 2e-4 m² across, so it resists with 10 K/W.
const bar = volumeOf(cuboid([0.1, 0.01, 0.02]), { degree: 2, parts: 2 }, 'm');
const [near, far] = [faces.side('xmin'), faces.side('xmax')];
const cold = { name: 'sink', on: near, temperature: '293.15 K' };
const solve = (heat, study = {}, volume = bar) =>
  analyze(volume, { analysis: 'heat', material: 'steel', heat, ...study });
const powers = (result) => result.heatFlows.map(({ power }) => power);

it.each([
  ['a temperature', { on: far, temperature: '212 °F' }],
  ['a flux', { on: far, flux: '40 kW/m²' }],
  ['a power', { on: far, power: '8 W' }],
  ['convection', { on: far, convection: '1000 W/(m²·K)', ambient: '140 °C' }],
])('carries 8 W along a bar, from %s', async (_, condition) => {
  const result = await solve([condition, cold]);
  const { temperature, heatFlux } = result.probe([0.05, 0.003, 0.01]);
  expectNear(temperature, 60, 1e-10);
  expectNear(heatFlux, [-0.04, 0, 0], 1e-10);
  expectNear(powers(result), [8, -8], 1e-10);
  expectNear(result.energy, (8 * 80) / 2, 1e-10);
  expect(result.heatFlows.map(({ name }) => name)).toEqual(['heat[0]', 'sink']);
  expect(result.offsets()).toBeNull();
});

it.each([{ source: '1 MW/m^3' }, { power: '20 W' }])('heats a bar from inside: %o', async (condition) => {
  const result = await solve([condition, cold]);
  expectNear(result.probe([0.1, 0, 0]).temperature, 20 + (1e6 * 0.1 ** 2) / (2 * 50), 1e-10);
  expectNear(powers(result), [20, -20], 1e-10);
});

it('follows a conductivity that varies', async () => {
  const material = { conductivity: ([x]) => ({ value: 50 / (1 + 10 * x), unit: 'W/m/K' }) };
  const result = await solve([cold, { on: far, power: '8 W' }], { material });
  expectNear(result.probe([0.1, 0, 0]).temperature, 20 + 8 * 15, 1e-8);
  expectNear(result.probe([0.03, 0, 0]).heatFlux, [-0.04, 0, 0], 1e-3);
});

it('conducts through the wall of a pipe in the plane', async () => {
  const heat = [
    { on: faces.at([6, 8]), temperature: '100 °C' },
    { on: faces.at([12, 16]), temperature: 0 },
  ];
  const result = await solve(
    heat,
    { thickness: '1 m' },
    volumeOf(quarterRing([10], [20]), { degree: 3, parts: 4 }),
  );
  const power = (Math.PI * 50 * 100) / (2 * Math.LN2);
  expectNear(powers(result), [power, -power], 1e-6);
});

it('refuses a body whose temperature could be anything', async () => {
  await expect(solve([{ on: far, power: '1 W' }])).rejects.toMatchObject({ code: 'unconstrained' });
});

it('warns of temperatures that clash', async () => {
  const { warnings } = await solve([cold, { on: faces.side('ymin'), temperature: '50 °C' }]);
  expect(warnings).toEqual([expect.stringContaining('sink and heat[1] prescribe different values')]);
  expect((await solve([cold, { on: faces.side('ymin'), temperature: '68 °F' }])).warnings).toEqual([]);
});
