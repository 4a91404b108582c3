// Trimmed volumes go back to CAD. The checkers of OpenCascade and openNURBS judge what they are given.
import { afterEach, describe, expect, test } from 'vitest';
import {
  fromOpenCascade,
  readIges,
  readStep,
  toOpenCascade,
  writeIges,
  writeStep,
} from '../../adapters/opencascade';
import { Kernel } from '../../adapters/opencascade/kernel';
import { read3dm, toRhino, write3dm } from '../../adapters/rhino';
import { loadOpenCascade, loadRhino } from '../../plugins/node';
import { parameterize } from '../../src';
import { measureSolid } from '../../src/brep/measure';
import { judge, liveSamples } from '../adapters/opencascade-samples';
import { cuboid, expectNear, volumeOf } from '../analysis/shapes';
import { resultOf } from '../visualize/samples';

const [oc, rhino] = [await loadOpenCascade(), await loadRhino()];
const kernel = new Kernel(oc);
afterEach(() => kernel.release());

function expectOneSolid({ solids }, volume, tolerance) {
  expect(solids).toHaveLength(1);
  expectNear(measureSolid(solids[0]).volume, volume, tolerance);
}

const VALID_SOLID = { solids: 1, isValid: true, isClosed: true };

test.each(liveSamples(kernel))('a trimmed %s goes back with its own faces', async (_, make) => {
  const [shape, size] = make();
  const [solid] = fromOpenCascade(oc, shape, { unit: 'mm' });
  const volume = await parameterize(solid, { method: 'trimmed', tolerance: 0.01 });

  expect(judge(kernel, kernel.own(toOpenCascade(oc, volume)))).toMatchObject(VALID_SOLID);
  expectOneSolid(readStep(oc, writeStep(oc, volume)), size, 1e-5);
  expectOneSolid(readIges(oc, writeIges(oc, volume)), size, 1e-5);

  const [brep] = toRhino(rhino, volume);
  expect([brep.getUserString('warning'), brep.isValid, brep.isSolid]).toEqual(['', true, true]);
  expect(brep.faces().count).toBe(solid.faces.length);
  expectOneSolid(read3dm(rhino, write3dm(rhino, volume)), size, 1e-5);
});

describe('a trimmed volume that is stretched by half', async () => {
  const rod = volumeOf(cuboid([30, 1, 2])).shape;
  const result = resultOf(await parameterize(rod, { method: 'trimmed' }), 'static', ([x]) => [
    0.01 * x,
    0,
    0,
  ]);
  const view = { deformation: 50 };
  const expectStretched = (model) => expectOneSolid(model, 90, 1e-8);

  test('is a valid live solid', () => {
    expect(judge(kernel, kernel.own(toOpenCascade(oc, result, view)))).toMatchObject(VALID_SOLID);
  });
  test('reads back from STEP', () => expectStretched(readStep(oc, writeStep(oc, result, view))));
  test('reads back from IGES', () => expectStretched(readIges(oc, writeIges(oc, result, view))));
});
