import { describe, expect, test } from 'vitest';
import { faces, solve } from '../../src/index';
import { readTrivar, writeTrivar } from '../../src/formats';
import { offsetsOf } from '../../src/visualize/subject';
import { expectNear } from '../analysis/shapes';
import { brick, MIXES, unmatched } from './assembly-samples';

const BAR = [brick('stiff', [0, 0, 0], [6, 3, 2]), brick('soft', [6, 0, 0], [10, 3, 2])];
const SLIDING = ['xmin', 'ymin', 'zmin'].map((side) => ({ on: { side }, symmetry: true }));
const COARSE = { maxUnknowns: 3000 };

describe.each(MIXES)('a bar of two materials in series, in %s and %s', (...methods) => {
  // With ν / E alike, both halves narrow equally, and the stress is uniform.
  const materials = {
    stiff: { youngsModulus: '200 GPa', poissonsRatio: 0.3, conductivity: '400 W/(m·K)' },
    soft: { youngsModulus: '50 GPa', poissonsRatio: 0.075, conductivity: '20 W/(m·K)' },
  };
  const volumes = unmatched(BAR, methods, [1.1, 1.7]);

  test('passes the patch test', async () => {
    const result = await solve(
      await volumes,
      {
        analysis: 'static',
        bonded: true,
        materials,
        supports: SLIDING,
        loads: [{ on: faces.side('xmax'), force: ['600 N', 0, 0] }],
      },
      COARSE,
    );
    expect(result.bonds).toEqual([{ solids: [0, 1], area: expect.closeTo(6, 8) }]);
    const stretch = 100 * (6 / 200e3 + 4 / 50e3);
    expectNear(result.parts[1].probe([10, 3, 2]).displacement, [stretch, -4.5e-4, -3e-4], 1e-5);
    for (const part of result.parts) {
      expectNear(Object.values(part.probe([6, 0.7, 1.9]).stress), [100, 0, 0, 0, 0, 0], 1e-4);
    }
    expectNear(result.energy, 300 * stretch, 1e-5);
    expectNear(result.reactions.total.force, [-600, 0, 0], 1e-6);
  });

  test('conducts as its resistances add up', async () => {
    const result = await solve(
      await volumes,
      {
        analysis: 'heat',
        bonded: true,
        materials,
        heat: [
          { on: faces.side('xmin'), temperature: '100 °C' },
          { on: faces.side('xmax'), temperature: '0 °C' },
        ],
      },
      COARSE,
    );
    const flux = 100 / (6 / 0.4 + 4 / 0.02);
    expectNear(
      result.heatFlows.map(({ power }) => power),
      [6 * flux, -6 * flux],
      1e-5,
    );
    for (const part of result.parts) {
      expectNear(part.probe([6, 1, 1]).temperature, 100 - (flux * 6) / 0.4, 1e-5);
      expectNear(part.probe([6, 1, 1]).heatFlux, [flux, 0, 0], 1e-4);
    }
  });
});

describe('a lap joint', () => {
  const lap = [brick('lower', [0, 0, 0], [7, 3, 1]), brick('upper', [4.3, 0.9, 1], [10, 4, 2])];
  const overlap = 2.7 * 2.1;
  const exposed = 2 * (21 + 7 + 3) + 2 * (5.7 * 3.1 + 5.7 + 3.1) - 2 * overlap;
  const held = {
    analysis: 'static',
    bonded: true,
    material: 'steel',
    supports: [{ on: { side: 'xmin' }, fix: 'xyz' }],
  };

  test.each(['blocks', 'trimmed'])('in %s loses heat through its exposed area only', async (method) => {
    const result = await solve(
      lap,
      {
        analysis: 'heat',
        bonded: true,
        material: { conductivity: '1e6 W/(m·K)' },
        heat: [
          { solid: 'upper', power: '1 W' },
          { on: faces.all(), convection: '100 W/(m²·K)', ambient: '0 °C' },
        ],
        probes: [{ name: 'far', at: [1, 1, 0.5] }],
      },
      { method, maxUnknowns: 1500 },
    );
    expectNear(result.bonds[0].area, overlap, 1e-8);
    expectNear(result.probes.far.temperature, 1 / (1e-4 * exposed), 1e-4);
  });

  test('weighs each solid by its own density, and is kept by a file', async () => {
    const study = { ...held, materials: { 1: 'aluminium' }, loads: [{ gravity: [0, 0, '-10 m/s²'] }] };
    const { reactions, parts } = await solve(lap, study, COARSE);
    expectNear(reactions.total.force, [0, 0, 1e-8 * (7850 * 21 + 2700 * 5.7 * 3.1)], 1e-6);
    const read = readTrivar(writeTrivar(parts));
    expect(read[1].probe([9, 2, 2])).toEqual(parts[1].probe([9, 2, 2]));
    expect(read[1].toData().bonds).toHaveLength(1);
  });

  test('stays in one piece when it is shown deformed', async () => {
    const { parts } = await solve(
      lap,
      { ...held, loads: [{ on: faces.side('xmax'), force: [0, 0, '1 N'] }] },
      { maxUnknowns: 1500 },
    );
    const [lower, upper] = parts.map((part) => {
      const [plain, shown] = [1, 'auto'].map((deformation) => offsetsOf(part, { deformation }));
      return Math.max(...shown) / Math.max(...plain);
    });
    expect(lower).toBeGreaterThan(1);
    expectNear(upper, lower, 1e-12);
  });

  test('refuses a support on a face that is partly bonded', async () => {
    const study = { ...held, supports: [{ on: faces.of('lower', faces.side('zmax')), fix: 'xyz' }] };
    await expect(solve(lap, study)).rejects.toThrow(/a part of face \d of "lower" is bonded/);
  });
});

describe('what touches', () => {
  const study = { analysis: 'modal', modes: 1, bonded: true, material: 'steel' };
  const apart = [BAR[0], brick('near', [6.01, 0, 0], [10, 3, 2])];

  test('a gap is bridged only if the study allows it, and then strains no rigid motion', async () => {
    await expect(solve(apart, study)).rejects.toThrow(/No other solid .* of "stiff" and "near"/);
    const [bridged, closed] = [
      await solve(apart, { ...study, bonded: { gap: '0.02 mm' } }),
      await solve(BAR, study),
    ];
    expect(bridged.rigidModes).toBe(6);
    expectNear(bridged.frequencies, closed.frequencies, 0.01);
  });

  test('a solid that meets the others along an edge only is named', async () => {
    const solids = [...BAR, brick('stray', [10, 3, 0], [12, 5, 2])];
    const result = await solve(solids, study, COARSE);
    expect(result.rigidModes).toBe(12);
    expect(result.warnings[0]).toMatch(/"stray", so nothing is bonded/);
    const held = {
      analysis: 'static',
      bonded: true,
      material: 'steel',
      supports: [{ on: { side: 'xmin' }, fix: 'xyz' }],
    };
    await expect(solve(solids, held)).rejects.toThrow(/has no support.*"stray"/);
  });

  test('a bond that is far smaller than its elements gets a warning', async () => {
    const { warnings } = await solve([BAR[0], brick('corner', [6, 2.85, 1.85], [16, 6, 4])], study, {
      maxUnknowns: 1500,
    });
    expect(warnings).toContainEqual(expect.stringMatching(/"stiff" and "corner" is much narrower/));
  });

  test('a load inside the model is refused', async () => {
    const loads = [{ on: { solid: 'soft', side: 'xmin' }, pressure: '1 MPa' }];
    await expect(
      solve(BAR, { analysis: 'static', bonded: true, material: 'steel', supports: SLIDING, loads }),
    ).rejects.toThrow(/loads\[0\].on: face \d of "soft" is bonded/);
  });
});
