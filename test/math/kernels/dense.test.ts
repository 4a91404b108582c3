import { describe, expect, it } from 'vitest';
import { addLowerProduct, addProduct, byColumns, transposed } from '../../../src/math/kernels/dense';
import { Workspace } from '../../../src/math/kernels/workspace';
import { noise, relativeError } from './arrays';
import { addProductTwin } from './twins';

const workspace = await Workspace.create();
const random = (rows, columns, seed) =>
  byColumns(workspace.copyOfDoubles(noise(rows * columns, seed)), rows, columns);

describe.each([
  [1, 1, 1],
  [7, 5, 3],
  [81, 81, 27],
  [130, 519, 9],
  [645, 3, 261],
])('products of %i x %i x %i', (rows, columns, depth) => {
  it('agree with the twin, with either storage order', () => {
    for (const a of [random(rows, depth, 1), transposed(random(depth, rows, 2))]) {
      const [b, c] = [random(depth, columns, 3), random(rows, columns, 4)];
      const expected = { ...c, values: c.values.slice() };
      addProduct(workspace, c, a, b, -0.5);
      addProductTwin(expected, a, b, -0.5);
      expect(relativeError(c.values, expected.values)).toBeLessThan(1e-13);
    }
  });

  it('leave the upper triangle alone when asked for the lower', () => {
    const [a, c] = [random(rows, depth, 1), random(rows, rows, 2)];
    const expected = { ...c, values: c.values.slice() };
    addLowerProduct(workspace, c, a);
    addProductTwin(expected, a, transposed(a), 1, true);
    expect(relativeError(c.values, expected.values)).toBeLessThan(1e-13);
  });
});
