import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import rhino3dm from 'rhino3dm';
import { expect, test } from 'vitest';
import { range } from '../src/core/collections';
import { expectNear } from './analysis/shapes';
import { folderWith } from './cli/run';

const EXAMPLE = fileURLToPath(new URL('../examples/rhino-document.mjs', import.meta.url));
const rhino = await rhino3dm();

/** A Rhino 7 file in centimetres: a beam among things that are no solids. */
function drawing() {
  const document = new rhino.File3dm();
  document.settings().modelUnitSystem = rhino.UnitSystem.Centimeters;
  document.strings().set('client', 'none');
  const attributes = (name) => {
    const layerIndex = document
      .layers()
      .add(Object.assign(new rhino.Layer(), { name: `${name}s`, locked: true }));
    const made = Object.assign(new rhino.ObjectAttributes(), { name, layerIndex });
    made.setUserString('note', `my ${name}`);
    return made;
  };
  const line = new rhino.LineCurve([0, 0, 0], [0, 0, 9]);
  const definitions = document.instanceDefinitions();
  const block = definitions.findIndex(
    definitions.add('mark', '', '', '', [0, 0, 0], [line], [attributes('stroke')]),
  );
  const objects = {
    beam: rhino.Brep.createFromBoundingBox(new rhino.BoundingBox([0, 0, 0], [10, 0.4, 0.2])),
    axis: line,
    label: new rhino.TextDot('keep me', [1, 2, 3]),
    mark: new rhino.InstanceReference(block.id, rhino.Transform.translationXYZ(5, 0, 0)),
  };
  Object.entries(objects).forEach(([name, object]) => document.objects().add(object, attributes(name)));
  return document.toByteArrayOptions(Object.assign(new rhino.File3dmWriteOptions(), { version: 7 }));
}

function contentsOf(bytes) {
  const document = rhino.File3dm.fromByteArray(bytes);
  const rows = (table) => range(table.count).map((index) => table.get(index));
  return {
    version: document.archiveVersion,
    unit: document.settings().modelUnitSystem.value,
    strings: rows(document.strings()),
    blocks: rows(document.instanceDefinitions()).map((block) => [block.id, block.name, block.getObjectIds()]),
    layers: rows(document.layers()).map((layer) => layer.encode().data),
    objects: rows(document.objects()).map((object) => [
      object.geometry().encode(),
      object.attributes().encode(),
    ]),
  };
}

test('the example rhino-document.mjs adds a mode shape, and changes nothing else', () => {
  const original = drawing();
  const { cwd, read } = folderWith({ 'beam.3dm': original });
  const run = (copy) => spawnSync(process.execPath, [EXAMPLE, 'beam.3dm', copy], { cwd, encoding: 'utf8' });
  expect(run('copy.3dm')).toMatchObject({ status: 0, stderr: '' });

  const [before, after] = [original, read('copy.3dm')].map(contentsOf);
  expect(before.objects).toHaveLength(5);
  const copy = rhino.File3dm.fromByteArray(read('copy.3dm'));
  const added = copy.objects().get(before.objects.length);
  const [mesh, attributes] = [added.geometry(), added.attributes()];
  const layer = copy.layers().findIndex(attributes.layerIndex);
  expect({ ...after, layers: after.layers.slice(0, -1), objects: after.objects.slice(0, -1) }).toEqual(
    before,
  );

  expect(layer.name).toBe('Trivar mode 1');
  expect(mesh.vertexColors().count).toBeGreaterThan(0);
  expectNear(mesh.getBoundingBox().max[0], 10, 0.01);
  const eulerBernoulli = (4.73004 ** 2 * 0.002 * Math.sqrt(210e9 / 7850 / 12)) / (2 * Math.PI * 0.1 ** 2);
  expectNear(Number(/^beam: (.*) Hz$/.exec(attributes.name)[1]), eulerBernoulli, 0.01);

  expect(run('beam.3dm').status).toBe(1);
  expect(read('beam.3dm').equals(original)).toBe(true);
});
