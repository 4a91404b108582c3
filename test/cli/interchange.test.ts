import { expect, test } from 'vitest';
import { volumeFromBlocks } from '../../src';
import { writeG2 } from '../../src/formats';
import { expectNear } from '../analysis/shapes';
import { TURNS, twoPatches, UNEQUAL_VOLUME } from '../formats/spline-samples';
import { BAR, folderWith, PULL } from './run';

const NO_UNIT = expect.stringMatching(/states no unit/);

test('splines go out and come back in every format, in the unit given', async () => {
  const { reportOf } = folderWith({ 'tube.dat': writeG2(volumeFromBlocks(twoPatches(TURNS[9]))) });
  const files = ['xml', 'g2', 'txt', 'mesh', 'itd', 'k', 'bxt', 'bext', 'iga'].map((ending) => `a.${ending}`);
  expect(await reportOf(`convert tube.dat -o ${files.join(' -o ')}`)).toMatchObject({
    outputs: files,
    warnings: [NO_UNIT, expect.stringMatching(/LS-DYNA will not join/)],
  });
  for (const file of files) {
    const report = await reportOf(`convert ${file} --unit cm`);
    expect(report).toMatchObject({ status: 0, unit: null, solids: 1, method: 'imported', warnings: [] });
    expectNear(report.volume, 1000 * UNEQUAL_VOLUME, 1e-8);
  }
});

test('an Abaqus job comes with its side file and its element, which replace no input', () => {
  const { reportsOf, read, run } = folderWith({ 'bar.brep': BAR, 'pull.json': PULL, 'x.bezier': BAR });
  const { reports } = reportsOf('solve bar.brep --study pull.json -o out/{name}.inp');
  expect(reports[0].outputs).toEqual(['out/bar.inp', 'out/bar.bezier', 'out/bar_uel.f']);
  expect(read('out/bar.inp').toString()).toMatch(/\*STATIC[^]*\*BOUNDARY[^]*\*CLOAD/);
  expect(read('out/bar_uel.f').toString()).toContain('subroutine uel(');
  expect(run('convert x.bezier -o x.inp')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/is an input/),
  });
});
