import { describe, expect, it } from 'vitest';
import { analyze } from '../../src/analysis/analyze';
import { Result } from '../../src/analysis/result';
import { edges, faces } from '../../src/brep/selectors';
import { mapPoint, rotation } from '../../src/math/affine';
import { add, normalize, scale } from '../../src/math/vector';
import { transformNurbs } from '../../src/spline/reshape';
import { cuboid, expectNear, rectangle, volumeOf, wedge } from './shapes';

const [E, NU, LENGTH, AREA] = [210e3, 0.3, 100, 200];
const bar = volumeOf(cuboid([LENGTH, 10, 20]), { degree: 2, parts: 2 });
const [root, tip] = [faces.side('xmin'), faces.side('xmax')];
const rollers = ['x', 'y', 'z'].map((axis) => ({ on: faces.side(`${axis}min`), fix: axis }));
const clamp = [{ name: 'wall', on: root, fix: 'xyz' }];
const uniaxial = { name: 'steel', poissonsRatio: 0 };
const solve = (study, volume = bar) => analyze(volume, { analysis: 'static', material: 'steel', ...study });

describe('a bar under 50 MPa of tension', () => {
  const strain = 50 / E;
  it.each([
    ['pressure', { loads: [{ on: tip, pressure: '-500 bar' }] }],
    ['traction', { loads: [{ on: tip, traction: ['50 N/mm²', 0, 0] }] }],
    ['force', { loads: [{ on: tip, force: { value: [10, 0, 0], unit: 'kN' } }] }],
    ['displacement', { supports: [...rollers, { on: tip, displacement: { x: `${strain * LENGTH} mm` } }] }],
  ])('follows from a %s', async (_, study) => {
    const result = await solve({
      supports: rollers,
      probes: [{ name: 'corner', at: [100, 10, 20] }],
      ...study,
    });
    const { displacement, stress, vonMises } = result.probes.corner;
    expectNear(displacement, scale([100, -10 * NU, -20 * NU], strain), 1e-9);
    expectNear([stress.xx, stress.yy, stress.xy, vonMises], [50, 0, 0, 50], 1e-9);
    expectNear(result.reactions.supports[0].force, [-50 * AREA, 0, 0], 1e-9);
    expectNear(result.energy, (50 * strain * AREA * LENGTH) / 2, 1e-9);
    expect(result.warnings).toEqual([]);
  });

  it('is the same in metres, far from the origin, with a study in centimetres', async () => {
    const volume = volumeOf(cuboid([0.1, 0.01, 0.02], [1000, 2000, 0]), { degree: 2 }, 'm');
    const loads = [{ on: faces.at([100010, 200000.5, 1]), force: ['10 kN', 0, 0] }];
    const result = await solve({ unit: 'cm', supports: rollers, loads }, volume);
    expectNear(result.probe([100010, 200000, 0]).displacement, [strain * LENGTH, 0, 0], 1e-8);
    expectNear(result.reactions.total.moment, [0, -1e4 * 10, 1e4 * 2000005], 1e-8);
    expectNear(Math.max(...result.offsets()), (strain * LENGTH) / 1000, 1e-8);
  });

  it('is the same when turned, on skew planes of symmetry', async () => {
    const turn = rotation(normalize([1, 2, 3]), 0.7);
    const on = (point) => faces.at(mapPoint(turn, point));
    const supports = [
      [0, 5, 10],
      [50, 0, 10],
      [50, 5, 0],
    ].map((point) => ({ on: on(point), symmetry: true }));
    const result = await solve(
      { supports, loads: [{ on: on([100, 5, 10]), pressure: '-50 MPa' }] },
      volumeOf(transformNurbs(cuboid([LENGTH, 10, 20]), turn), { degree: 2 }),
    );
    const expected = mapPoint(turn, scale([100, -10 * NU, -20 * NU], strain));
    expectNear(result.probe(mapPoint(turn, [100, 10, 20])).displacement, expected, 1e-9);
    expectNear(result.reactions.supports[0].force, mapPoint(turn, [-1e4, 0, 0]), 1e-9);
  });

  it('spreads a force through the thickness of a plate', async () => {
    const study = {
      plane: 'stress',
      thickness: '2 cm',
      supports: rollers.slice(0, 2),
      loads: [{ on: tip, force: ['10 kN', 0] }],
    };
    const result = await solve(study, volumeOf(rectangle(LENGTH, 10)));
    expectNear(result.probe([100, 10]).displacement, scale([100, -10 * NU, 0], strain), 1e-9);
  });
});

it('presses a sector of a cylinder evenly between planes that meet at its axis', async () => {
  const supports = [
    [0.5, 0, 1],
    [Math.cos(1) / 2, Math.sin(1) / 2, 1],
    [0.5, 0.2, 0],
  ].map((point) => ({ on: faces.at(point), symmetry: true }));
  const loads = [{ on: faces.at([Math.cos(0.5), Math.sin(0.5), 1]), pressure: '3 MPa' }];
  const result = await solve({ supports, loads }, volumeOf(wedge(1, 2, [0, 1]), { degree: 2, parts: 2 }));
  expectNear(Object.values(result.probe([0, 0, 1]).stress), [-3, -3, 0, 0, 0, 0], 1e-5);
  expectNear(result.reactions.supports[0].force, [0, 6, 0], 1e-5);
});

it.each([
  ['gravity', { gravity: ['10 m/s^2', 0, 0] }],
  ['body force', { bodyForce: ['78.5 kN/m³', 0, 0] }],
])('stretches a hanging bar by %s', async (_, load) => {
  const weightDensity = 78.5e-6;
  const result = await solve({ material: uniaxial, supports: clamp, loads: [load] });
  expectNear(result.probe([100, 5, 5]).displacement, [(weightDensity * LENGTH ** 2) / (2 * E), 0, 0], 1e-9);
  expectNear(result.reactions.applied.force, [weightDensity * AREA * LENGTH, 0, 0], 1e-9);
});

it('bends a bar by a pressure that varies', async () => {
  const loads = [{ on: tip, pressure: ([, , z]) => `${z - 10} MPa` }];
  const result = await solve({ material: uniaxial, supports: clamp, loads });
  expectNear(result.probe([100, 5, 10]).displacement, [0, 0, LENGTH ** 2 / (2 * E)], 1e-9);
  expectNear(result.reactions.total.moment, [0, (10 * 20 ** 3) / 12, 0], 1e-9);
});

it('balances a force on an edge, and warns of it', async () => {
  const result = await solve({
    supports: clamp,
    loads: [{ on: edges.at([100, 5, 20]), force: [0, 0, '-1 kN'] }],
  });
  const { supports, total, applied } = result.reactions;
  expectNear([...applied.force, ...applied.moment], [0, 0, -1000, -5000, 1e5, 0], 1e-12);
  expectNear(
    [...add(total.force, applied.force), ...add(total.moment, applied.moment)],
    [0, 0, 0, 0, 0, 0],
    1e-9,
    1e5,
  );
  expect(supports).toEqual([{ name: 'wall', ...total }]);
  expect(result.warnings).toEqual([expect.stringMatching(/loads\[0\] acts on an edge.*no limit/)]);
});

it('shares a load between two edges by the lever rule', async () => {
  const supports = [
    { on: edges.at([0, 5, 0]), fix: 'xyz' },
    { on: edges.at([100, 5, 0]), fix: 'z' },
  ];
  const loads = [{ on: faces.side('zmax'), pressure: ([x]) => ({ value: x, unit: 'kPa' }) }];
  const { reactions } = await solve({ supports, loads });
  expectNear(
    reactions.supports.map(({ force }) => force[2]),
    [50 / 3, 100 / 3],
    1e-9,
  );
});

it('shares the reaction of a split face by area', async () => {
  const volume = volumeOf([cuboid([100, 2, 20]), cuboid([100, 8, 20], [0, 2, 0])], { degree: 2 });
  const supports = [1, 6].map((y) => ({ on: faces.at([0, y, 10]), fix: 'xyz' }));
  const { reactions } = await solve(
    { material: uniaxial, supports, loads: [{ on: tip, pressure: '1 MPa' }] },
    volume,
  );
  expectNear(
    reactions.supports.map(({ force }) => force[0]),
    [40, 160],
    1e-9,
  );
});

describe('thermal strain', () => {
  const loads = [{ temperatureChange: '90 °F' }];
  const strain = 50 * 12e-6;
  const heldAtTip = { on: tip, fix: 'x' };

  it('leaves a free bar without stress or energy', async () => {
    const result = await solve({ supports: rollers, loads });
    expectNear(result.probe([100, 10, 20]).displacement, scale([100, 10, 20], strain), 1e-9);
    expect(result.probe([30, 3, 3]).vonMises).toBeLessThan(1e-8);
    expect(result.energy).toBe(0);
  });

  it('compresses a bar between walls', async () => {
    const result = await solve({ supports: [...rollers, heldAtTip], loads });
    expectNear(result.probe([30, 3, 3]).stress.xx, -E * strain, 1e-9);
    expectNear(result.reactions.supports[0].force, [E * strain * AREA, 0, 0], 1e-9);
    expectNear(result.energy, (E * strain ** 2 * AREA * LENGTH) / 2, 1e-9);
  });

  it.each([
    ['stress', [-1, 0, 0]],
    ['strain', [-1 / (1 - NU), 0, -1 / (1 - NU)]],
  ])('compresses a strip in plane %s', async (plane, factors) => {
    const study = { plane, supports: [...rollers.slice(0, 2), heldAtTip], loads };
    const result = await solve(study, volumeOf(rectangle(100, 10)));
    const { xx, yy, zz } = result.probe([30, 3]).stress;
    expectNear([xx, yy, zz], scale(factors, E * strain), 1e-9);
    expectNear(result.energy, (-(xx + zz) * strain * 1000) / 2, 1e-9);
  });
});

describe('materials that vary', () => {
  const halves = volumeOf([cuboid([50, 10, 20]), cuboid([50, 10, 20], [50, 0, 0])], { degree: 2 });
  // ν / E is the same in both halves, so they contract alike and the stress stays uniaxial.
  const material = {
    youngsModulus: ([x]) => (x < 50 ? '100 GPa' : '200 GPa'),
    poissonsRatio: ([x]) => (x < 50 ? 0.2 : 0.4),
    thermalExpansion: '1e-5/K',
  };
  const pull = { on: tip, pressure: '-100 MPa' };

  it('act in series', async () => {
    const result = await solve({ material, supports: rollers, loads: [pull] }, halves);
    expectNear(result.probe([100, 10, 0]).displacement, [0.075, -0.002, 0], 1e-9);
    expectNear(Object.values(result.probe([50, 4, 7]).stress), [100, 0, 0, 0, 0, 0], 1e-9);
  });

  it('give the same stress after a trip through plain data', async () => {
    const loads = [pull, { temperatureChange: ([x, y]) => `${Math.sin(x) + y} K` }];
    const result = await solve({ material, supports: clamp, loads }, halves);
    const copy = Result.fromData(halves, structuredClone(result.toData()));
    expect(copy.probe([33, 4, 7])).toEqual(result.probe([33, 4, 7]));
    expect(() => Result.fromData(bar, result.toData())).toThrow(/not computed on this volume/);
  });
});

describe('probes', () => {
  it('average a jump between elements', async () => {
    const volume = volumeOf([cuboid([100, 10, 10]), cuboid([100, 10, 10], [0, 10, 0])]);
    const material = { youngsModulus: ([, y]) => (y < 10 ? '100 MPa' : '300 MPa'), poissonsRatio: 0 };
    const result = await solve(
      { material, supports: [...clamp, { on: tip, displacement: { x: '1 mm' } }] },
      volume,
    );
    expectNear(
      [5, 10, 15].map((y) => result.probe([50, y, 5]).stress.xx),
      [1, 2, 3],
      1e-9,
    );
  });

  it('take rounded coordinates, and refuse a point outside', async () => {
    const result = await solve({ supports: rollers, loads: [{ on: tip, pressure: '1 MPa' }] });
    expectNear(result.probe([100.01, 5, 5]).stress.xx, -1, 1e-9);
    expect(() => result.probe([101, 5, 5])).toThrow(
      expect.objectContaining({
        code: 'outside-volume',
        message: expect.stringContaining('is 1 mm outside'),
      }),
    );
    expect(() => result.field('temperature')).toThrow(/displacement, stress, vonMises/);
  });
});

describe('a model that can still move', () => {
  it.each([
    [[], /has no support/],
    [rollers.slice(1), /can still slide along x\./],
    [
      [{ on: edges.at([0, 5, 20]), fix: 'xyz' }],
      /can still turn about the axis along y through \(0, 5, 20\)\./,
    ],
    [rollers.slice(0, 1), /slide along y, and slide along z, and turn about the axis along x/],
  ])('says how: %#', async (supports, message) => {
    await expect(solve({ supports })).rejects.toMatchObject({
      code: 'unconstrained',
      message: expect.stringMatching(message),
    });
  });

  it('names the part that is loose', async () => {
    const volume = volumeOf([cuboid([10, 10, 10]), cuboid([10, 10, 10], [20, 0, 0])]);
    await expect(solve({ supports: clamp }, volume)).rejects.toThrow(
      /part of the model around \(25, 5, 5\) has no/,
    );
  });

  it('says how in the plane', async () => {
    const study = { plane: 'stress', supports: rollers.slice(0, 1) };
    await expect(solve(study, volumeOf(rectangle(2, 1)))).rejects.toThrow(/can still slide along y\./);
  });
});
