import { expect, test } from 'vitest';
import { toBrepText } from '../../adapters/opencascade';
import { readTrivar } from '../../src/formats';
import { cuboid, expectNear, volumeOf } from '../analysis/shapes';
import { folderWith, PULL } from './run';

const HALVES = toBrepText([volumeOf(cuboid([12, 2, 1])), volumeOf(cuboid([8, 2, 1], [12, 0, 0]))]);
const material = (gigapascals) => ({ youngsModulus: `${gigapascals} GPa`, poissonsRatio: 0 });
const STUDY = { ...PULL, bonded: true, material: material(100), materials: { 1: material(10) } };

test('a study bonds the solids of a file, and the outputs hold them all', async () => {
  const { reportOf, read } = folderWith({ 'halves.brep': HALVES, 'study.json': STUDY });
  const outputs = ['vtu', 'brep', 'trivar'].map((ending) => `out.${ending}`);
  const report = await reportOf(`solve halves.brep --study study.json -o ${outputs.join(' -o ')}`);
  expect(report).toMatchObject({ status: 0, solids: 2, outputs, bonds: [{ solids: [0, 1] }] });
  expectNear(report.bonds[0].area, 2, 1e-9);
  expectNear(report.probes.end.displacement, [40 * (12 / 100e3 + 8 / 10e3), 0, 0], 1e-6);
  expectNear(report.reactions.total.force, [-80, 0, 0], 1e-6);
  expect(readTrivar(read('out.trivar')).map((part) => Math.round(part.probe([12, 1, 0]).vonMises))).toEqual([
    40, 40,
  ]);
  expect(await reportOf('inspect out.brep')).toMatchObject({ solids: 2 });
});
