// A live Rhino extrusion goes in. A coloured mesh and NURBS solids come back, into a document.
import { writeFileSync } from 'node:fs';
import rhino3dm from 'rhino3dm';
import { faces, solve } from 'trivar';
import { fromRhino, toRhino, toRhinoSolids } from 'trivar/rhino';

const rhino = await rhino3dm();
const outline = new rhino.PolylineCurve([
  [0, 0, 0],
  [10, 0, 0],
  [10, 10, 0],
  [0, 10, 0],
  [0, 0, 0],
]);
const post = rhino.Extrusion.create(outline, 200, true);

const [solid] = fromRhino(rhino, post, { unit: 'mm', name: 'post' });
const result = await solve(solid, {
  analysis: 'static',
  material: 'steel',
  supports: [{ on: faces.side('zmin'), fix: 'xyz' }],
  loads: [{ on: faces.side('zmax'), force: ['100 N', '0 N', '0 N'] }],
});
console.log(`The tip moves ${result.probe([5, 5, 200]).displacement[0].toFixed(3)} mm.`);

const document = new rhino.File3dm();
document.settings().modelUnitSystem = rhino.UnitSystem.Millimeters;
const mesh = toRhino(rhino, result, { field: 'vonMises', deformation: 10 });
for (const object of [mesh, ...toRhinoSolids(rhino, result)]) {
  document.objects().add(object, new rhino.ObjectAttributes());
}
writeFileSync('post.3dm', document.toByteArray());
