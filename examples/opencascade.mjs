// A live OpenCascade shape goes in. Its blocks come back as a live shape, and as a STEP file.
import { writeFileSync } from 'node:fs';
import { parameterize, solve } from 'trivar';
import { loadOpenCascade } from 'trivar/node';
import { fromOpenCascade, toOpenCascade, writeStep } from 'trivar/opencascade';

const oc = await loadOpenCascade();
const rod = new oc.BRepPrimAPI_MakeCylinder_1(5, 300).Shape();

const [solid] = fromOpenCascade(oc, rod, { unit: 'mm', name: 'rod' });
const volume = await parameterize(solid, { method: 'blocks' });
const result = await solve(volume, { analysis: 'modal', material: 'steel', modes: 1 });
console.log(`The free rod rings at ${result.frequencies[0].toFixed(1)} Hz.`);

const blocks = toOpenCascade(oc, volume);
const properties = new oc.GProp_GProps_1();
oc.BRepGProp.VolumeProperties_2(blocks, properties, 1e-6, true, false);
console.log(`OpenCascade finds ${properties.Mass().toFixed(0)} mm³ in the blocks.`);
writeFileSync('rod.step', writeStep(oc, volume));
