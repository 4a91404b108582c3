import { describe, expect, it } from 'vitest';
import { analyze } from '../../src/analysis/analyze';
import { edges, faces } from '../../src/brep/selectors';
import { transformBody } from '../../src/brep/shape';
import { mapPoint } from '../../src/math/affine';
import { boxSolid, SKEW, trimmed } from '../volume/trimmed-samples';
import { expectNear } from './shapes';

const [E, NU, ALPHA, CONDUCTIVITY] = [1000, 0.25, 1e-5, 0.05];
const material = {
  youngsModulus: `${E} MPa`,
  poissonsRatio: NU,
  density: '1000 kg/m^3',
  thermalExpansion: `${ALPHA} 1/K`,
  conductivity: `${CONDUCTIVITY} W/(mm*K)`,
};
const BAR = boxSolid([8, 3, 2]);
const CORNER = [8, 3, 2];
/** The faint material around the part is all that keeps these from being exact. */
const PATCH_TOLERANCE = 2e-4;

const made = trimmed(BAR, { turn: SKEW, size: 2.2 }).then((volume) => volume.refine({ near: [[0, 0, 0]] }));
const sliding = ['xmin', 'ymin', 'zmin'].map((side) => ({ on: faces.side(side), symmetry: true }));
const statics = async (study, volume = made) =>
  analyze(await volume, { analysis: 'static', material, ...study });

describe('on a grid that is turned against a bar, weak supports', () => {
  it('carry a tension exactly, and say which of them does', async () => {
    const result = await statics({
      supports: sliding,
      loads: [{ on: faces.side('xmax'), force: ['60 N', 0, 0] }],
    });
    expectNear(result.probe(CORNER).displacement, [0.08, -0.03 * NU, -0.02 * NU], PATCH_TOLERANCE);
    expectNear(Object.values(result.probe([0, 1, 1]).stress), [10, 0, 0, 0, 0, 0], PATCH_TOLERANCE);
    expectNear(result.energy, (60 * 0.08) / 2, PATCH_TOLERANCE);
    expectNear(result.reactions.supports[0].force, [-60, 0, 0], 1e-8);
    expectNear(result.reactions.total.moment, [0, -60, 90], 1e-8);
  });

  it('prescribe a displacement', async () => {
    const result = await statics({
      supports: [...sliding, { on: faces.side('xmax'), displacement: { x: '0.08 mm' } }],
    });
    expectNear(result.probe([4, 1, 1]).stress.xx, 10, PATCH_TOLERANCE);
    expectNear(result.reactions.supports[3].force, [60, 0, 0], PATCH_TOLERANCE);
    expectNear(result.energy, (60 * 0.08) / 2, PATCH_TOLERANCE);
  });

  it('resist a thermal strain', async () => {
    const result = await statics({
      supports: [...sliding, { on: faces.side('xmax'), fix: 'x' }],
      loads: [{ temperatureChange: '100 K' }],
    });
    expectNear(
      Object.values(result.probe([8, 1, 1]).stress),
      [-E * ALPHA * 100, 0, 0, 0, 0, 0],
      PATCH_TOLERANCE,
    );
    expectNear(result.reactions.supports[0].force, [6, 0, 0], PATCH_TOLERANCE);
  });

  it('count a face that is held twice once', async () => {
    const result = await statics({
      supports: [...sliding, { on: faces.side('xmin'), fix: 'x' }],
      loads: [{ on: faces.side('xmax'), pressure: '-10 MPa' }],
    });
    expectNear(result.probe([0, 1, 1]).stress.xx, 10, PATCH_TOLERANCE);
  });

  it('hold skew planes of symmetry', async () => {
    const on = (point) => faces.at(mapPoint(SKEW, point));
    const planes = [
      [0, 1, 1],
      [4, 0, 1],
      [4, 1, 0],
    ];
    const study = {
      supports: planes.map((point) => ({ on: on(point), symmetry: true })),
      loads: [{ on: on([8, 1, 1]), pressure: '-10 MPa' }],
    };
    const result = await statics(study, trimmed(transformBody(BAR, SKEW), { size: 2.2 }));
    expectNear(result.probe(mapPoint(SKEW, [2, 2, 1])).vonMises, 10, PATCH_TOLERANCE);
  });

  it('share a weight between two edges by the law of the lever', async () => {
    const result = await statics({
      supports: [
        { on: edges.at([0, 1.5, 0]), fix: 'xyz' },
        { on: edges.at([8, 1.5, 0]), fix: 'z' },
      ],
      loads: [{ bodyForce: (point) => ({ value: [0, 0, -point[0]], unit: 'N/mm^3' }) }],
    });
    expectNear(
      result.reactions.supports.map(({ force }) => force[2]),
      [64, 128],
      1e-4,
    );
  });

  it('say how the bar can still move', async () => {
    await expect(statics({ supports: sliding.slice(0, 2) })).rejects.toThrow('can still slide along z');
  });

  it('give the axial mode of a bar that is fixed at one end', async () => {
    const walls = ['ymax', 'zmax'].map((side) => ({ on: faces.side(side), symmetry: true }));
    const result = await analyze(await made, {
      analysis: 'modal',
      modes: 1,
      material,
      supports: [...sliding, ...walls],
    });
    const modulus = (E * (1 - NU)) / ((1 + NU) * (1 - 2 * NU));
    expectNear(result.frequencies[0], Math.sqrt(modulus / 1e-9) / (4 * 8), 1e-3);
  });

  it('conduct heat to a film', async () => {
    const result = await analyze(await made, {
      analysis: 'heat',
      material,
      heat: [
        { on: faces.side('xmin'), temperature: '100 degC' },
        { on: faces.side('xmax'), convection: '0.025 W/(mm^2*K)', ambient: '20 degC' },
      ],
    });
    const flux = 80 / (8 / CONDUCTIVITY + 1 / 0.025);
    expectNear(result.probe(CORNER).temperature, 20 + flux / 0.025, PATCH_TOLERANCE);
    expectNear(
      result.heatFlows.map(({ power }) => power),
      [6 * flux, -6 * flux],
      PATCH_TOLERANCE,
    );
  });
});
