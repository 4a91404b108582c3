import { Color, SRGBColorSpace } from 'three';
import { expect, test } from 'vitest';
import { toThree } from '../../plugins/web/three';
import { displayMesh } from '../../src/visualize/display-mesh';
import { pipe, resultOf } from '../visualize/samples';

test('three.js gets the shape, the values, and colours that it shows as the legend does', () => {
  const mesh = displayMesh(resultOf(pipe(), 'heat', ([, , z]) => 10 * z));
  const { surface, cadEdges } = toThree(mesh);
  surface.computeBoundingBox();
  expect(surface.boundingBox.max.toArray()).toEqual([2, 2, 3]);
  expect(cadEdges.index.count).toBe(mesh.cadEdges.length);
  const { position, value, color } = surface.attributes;
  for (let vertex = 0; vertex < position.count; vertex += 37) {
    expect(value.getX(vertex)).toBeCloseTo(10 * position.getZ(vertex), 4);
    const shown = new Color().fromBufferAttribute(color, vertex).getHexString(SRGBColorSpace);
    expect(shown).toBe(Buffer.from(mesh.colours.subarray(3 * vertex, 3 * vertex + 3)).toString('hex'));
  }
});
