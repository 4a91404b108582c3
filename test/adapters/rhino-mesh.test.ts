import rhino3dm from 'rhino3dm';
import { expect, test } from 'vitest';
import { fromRhino, read3dm } from '../../adapters/rhino';
import { inspect, parameterize } from '../../src';
import { box, BOX_QUADS } from '../mesh/samples';

const rhino = await rhino3dm();

/** Far from the origin, where single precision would not do. Each face has vertices of its own. */
function brick(quads = BOX_QUADS) {
  const { points } = box([0.2, 0.3, 0.4], [1e5, 0, 0]);
  const mesh = new rhino.Mesh();
  mesh.vertices().useDoublePrecisionVertices = true;
  for (const quad of quads) {
    mesh.faces().addQuadFace(...quad.map((at) => mesh.vertices().addPoint3d(...points[at])));
  }
  return mesh;
}

test('a closed mesh is a solid, which blocks refuses', async () => {
  const [solid] = fromRhino(rhino, brick(), { unit: 'cm', name: 'brick' });
  const { name, volume, faces } = inspect(solid);
  expect([name, volume]).toEqual(['brick', expect.closeTo(24, 7)]);
  expect(faces.map(({ kind }) => kind)).toEqual(new Array(6).fill('plane'));
  await expect(parameterize(solid, { method: 'blocks' })).rejects.toThrow(/"brick" is a triangle mesh/);
});

test('an open mesh is refused alone, and skipped beside a solid', () => {
  const open = brick(BOX_QUADS.slice(1));
  expect(() => fromRhino(rhino, open)).toThrow(expect.objectContaining({ code: 'open-shell' }));
  const document = new rhino.File3dm();
  for (const mesh of [open, brick(BOX_QUADS.with(0, BOX_QUADS[0].toReversed()))]) {
    document.objects().add(mesh, null);
  }
  const { solids, warnings } = read3dm(rhino, document.toByteArray());
  expect(solids.map(({ kind }) => kind)).toEqual(['mesh']);
  expect(warnings.join()).toMatch(/Turned over 2 flipped.*Skipped 1 × open/);
});
