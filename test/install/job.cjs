// The main job through the API. It takes its modules as arguments, so that `import` and `require` share it.
const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');

module.exports = async function job({ trivar, node, opencascade, rhino, formats }) {
  const { solids } = opencascade.readStep(await node.loadOpenCascade(), readFileSync('shaft.step'));
  const volume = await trivar.parameterize(solids[0], { method: 'blocks' });
  assert.ok(volume.certificate.certified);
  const result = await trivar.analyze(volume, {
    analysis: 'static',
    material: 'steel',
    supports: [{ on: trivar.faces.side('xmin'), fix: 'xyz' }],
    loads: [{ on: trivar.faces.side('xmax'), force: ['1 kN', '0 N', '0 N'] }],
  });
  assert.ok(Math.abs(result.reactions.total.force[0] + 1000) < 1e-3);
  assert.equal(formats.readTrivar(formats.writeTrivar(result))[0].energy, result.energy);
  assert.ok(rhino.toRhinoSolids(await node.loadRhino(), result).every((brep) => brep.isSolid));
  await assert.rejects(trivar.solve(volume, { analysis: 'weather' }), trivar.TrivarError);
};
