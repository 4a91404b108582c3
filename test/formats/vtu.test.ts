import { inflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { range } from '../../src/core/collections';
import { writeVtu } from '../../src/formats';
import { pointOrder } from '../../src/formats/vtu/cells';
import { cubes, pipe, resultOf } from '../visualize/samples';

function readArray(bytes, name) {
  const file = Buffer.from(bytes);
  const start = file.indexOf('_', file.indexOf('<AppendedData')) + 1;
  const [, offset] = file.toString('utf8', 0, start).match(new RegExp(` Name="${name}".*offset="(\\d+)"`));
  const block = file.subarray(start + Number(offset));
  return new Float64Array(
    Uint8Array.from(inflateSync(block.subarray(16, 16 + block.readUInt32LE(12)))).buffer,
  );
}

test("points are in the order of VTK's quadratic cells", () => {
  expect(pointOrder([2, 2])).toEqual([0, 2, 8, 6, 1, 5, 7, 3, 4]);
  expect(pointOrder([2, 2, 2])).toEqual([
    0, 2, 8, 6, 18, 20, 26, 24, 1, 5, 7, 3, 19, 23, 25, 21, 9, 11, 17, 15, 12, 14, 10, 16, 4, 22, 13,
  ]);
  expect(pointOrder([1, 4, 3]).sort((a, b) => a - b)).toEqual(range(2 * 5 * 4));
});

test('points are in millimetres, like displacements', () => {
  const bytes = writeVtu(resultOf(cubes(1, { unit: 'm' }), 'static', ([x]) => [2 * x, 0, 0]));
  expect([...readArray(bytes, 'Points').subarray(0, 9)]).toEqual([0, 0, 0, 1000, 0, 0, 1000, 1000, 0]);
  expect([...readArray(bytes, 'displacement').subarray(0, 9)]).toEqual([0, 0, 0, 2, 0, 0, 2, 0, 0]);
});

test('a uniform stress has equal coefficients on a rational solid', () => {
  const stress = readArray(writeVtu(resultOf(pipe(), 'static', ([, y]) => [0, 0.01 * y, 0])), 'stress');
  expect(stress).toHaveLength(24 * 60 * 6);
  expect(stress.every((value, index) => Math.abs(value - [1, 2, 1, 0, 0, 0][index % 6]) < 1e-10)).toBe(true);
});
