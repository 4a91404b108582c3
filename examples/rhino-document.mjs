// Adds the first mode of each solid in a Rhino file on a new layer, and leaves all else as it was.
// Usage: node rhino-document.mjs model.3dm copy.3dm
import { readFileSync, writeFileSync } from 'node:fs';
import rhino3dm from 'rhino3dm';
import { solve } from 'trivar';
import { fromRhino, toRhino } from 'trivar/rhino';

const [source, copy] = process.argv.slice(2);
if (!copy) throw new Error('Give a .3dm file, and a name for its copy.');

const rhino = await rhino3dm();
const document = rhino.File3dm.fromByteArray(readFileSync(source));
if (!document) throw new Error(`${source} is not a Rhino file.`);
const solids = fromRhino(rhino, document);

const layer = Object.assign(new rhino.Layer(), { name: 'Trivar mode 1' });
const layerIndex = document.layers().add(layer);
for (const solid of solids) {
  const result = await solve(solid, { analysis: 'modal', material: 'steel', modes: 1 });
  const name = `${solid.name}: ${result.frequencies[0].toFixed(1)} Hz`;
  const attributes = Object.assign(new rhino.ObjectAttributes(), { name, layerIndex });
  document.objects().add(toRhino(rhino, result, { deformation: 'auto' }), attributes);
  console.log([name, ...result.warnings].join('\n  '));
}

// In the version of the original, which is 4 for Rhino 4 but 50 for Rhino 5, and never over a file that exists.
const { archiveVersion } = document;
const version = archiveVersion < 50 ? archiveVersion : archiveVersion / 10;
const format = Object.assign(new rhino.File3dmWriteOptions(), { version });
writeFileSync(copy, document.toByteArrayOptions(format), { flag: 'wx' });
