import { Matrix } from 'ml-matrix';
import { expect, it } from 'vitest';
import { Workspace } from '../../../src/math/kernels/workspace';
import { SparseMatrix } from '../../../src/math/sparse/matrix';
import { patternOfElements } from '../../../src/math/sparse/pattern';
import { noise, relativeError } from '../kernels/arrays';
import { multiplyTwin } from '../kernels/twins';

const workspace = await Workspace.create();
const elements = [
  [4, 0, 2],
  [2, 5, 5, 1],
  [1, 2],
];
const pattern = patternOfElements(workspace, 6, elements);

it('lists sorted rows, with a diagonal even for a node in no element', () => {
  expect([...pattern.starts]).toEqual([0, 1, 2, 5, 6, 9, 12]);
  expect([...pattern.columns]).toEqual([0, 1, 0, 1, 2, 3, 0, 2, 4, 1, 2, 5]);
});

it.each([1, 2, 3])('assembles and multiplies as a dense matrix does, with blocks of %i', (size) => {
  const matrix = new SparseMatrix(pattern, size);
  const dense = Matrix.zeros(matrix.size, matrix.size);
  for (const ids of elements) {
    const unknowns = ids.flatMap((id) => Array.from({ length: size }, (_, c) => size * id + c));
    const element = workspace.copyOfDoubles(noise(unknowns.length ** 2));
    matrix.addElement(ids, element);
    for (const [i, row] of unknowns.entries()) {
      for (const [j, column] of unknowns.entries()) {
        const value = element[Math.max(i, j) + unknowns.length * Math.min(i, j)];
        dense.set(row, column, dense.get(row, column) + value);
      }
    }
  }
  matrix.add(size, 2 * size - 1, 7);
  const added = dense.get(size, 2 * size - 1) + 7;
  dense.set(size, 2 * size - 1, added).set(2 * size - 1, size, added);
  const x = noise(matrix.size);
  const expected = dense.mmul(Matrix.columnVector([...x])).to1DArray();
  expect(relativeError(matrix.multiply(x), expected)).toBeLessThan(1e-14);
  expect(relativeError(matrix.diagonal(), dense.diag())).toBeLessThan(1e-14);
});

it.each([2, 3, 4, 13])('applies a scalar matrix to %i values a node', (width) => {
  const matrix = new SparseMatrix(pattern, 1);
  matrix.values.set(noise(matrix.values.length));
  const x = noise(6 * width, 2);
  expect(relativeError(matrix.multiply(x), multiplyTwin(matrix, x))).toBeLessThan(1e-14);
});

it('refuses unknown nodes, and entries outside the pattern', () => {
  const matrix = new SparseMatrix(pattern, 1);
  expect(() => patternOfElements(workspace, 2, [[0, 2]])).toThrow(/Node 2 does not exist/);
  expect(() => matrix.addElement([0, 1], workspace.doubles(4))).toThrow(/outside the pattern/);
  expect(() => matrix.add(3, 4, 1)).toThrow(/outside the pattern/);
});
