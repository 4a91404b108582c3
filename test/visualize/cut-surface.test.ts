import { expect, test } from 'vitest';
import { CutSurface } from '../../src/visualize/cut-surface';

test('a sliver whose apex is the middle of its base leaves no face with a repeated vertex', () => {
  const [left, right, apex, top] = [
    [0.1, 0.1, 0.3],
    [0.7, 0.1, 0.3],
    [0.4, 0.1 + 1e-9, 0.3],
    [0.4, 0.3, 0.3],
  ];
  const corners = [left, right, apex, left, apex, top];
  const cut = { triangles: Float64Array.from(corners.flat()), faceIds: [0, 0], edgeIds: [] };
  expect(new CutSurface(cut, 0.5).triangles.toSorted()).toEqual([0, 2, 3]);
});
