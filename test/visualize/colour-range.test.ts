import { expect, test } from 'vitest';
import { range } from '../../src/core/collections';
import { narrowed } from '../../src/visualize/viewer/colour-range';

/** The ends of the bar for a strip over 0 ≤ x ≤ 1, whose vertices crowd towards 0. */
function endsFor(field, valueAt, chosen = {}) {
  const stations = range(2000).map((index) => ((index + 1) / 2000) ** 2);
  const positions = Float32Array.from(stations.flatMap((x) => [x, 0, 0, x, 1, 0]));
  const triangles = Uint32Array.from(range(2 * stations.length - 2).flatMap((at) => [at, at + 1, at + 2]));
  const values = Float64Array.from(stations.flatMap((x) => [valueAt(x), valueAt(x)]));
  const full = { field, unit: '', min: Math.min(...values), max: Math.max(...values), isCategorical: false };
  const { min, max } = narrowed(full, [{ sheet: { positions, triangles }, values }], chosen);
  return [min, max];
}

const crack = (x) => 1 / Math.sqrt(x);

test('a singular stress is coloured up to what all but 0.5 % of the area stays below', () => {
  expect(endsFor('vonMises', crack)).toEqual([1, expect.closeTo(crack(0.005), 0)]);
  expect(endsFor('stress.xx', (x) => -crack(x))).toEqual([expect.closeTo(-crack(0.005), 0), -1]);
});

test('smooth stresses and other fields keep their whole range', () => {
  expect(endsFor('vonMises', (x) => x)[1]).toBe(1);
  expect(endsFor('temperature', crack)[1]).toBeCloseTo(2000);
});

test('ends that the user sets hold, unless they leave no range', () => {
  expect(endsFor('vonMises', crack, { max: 235 })).toEqual([1, 235]);
  expect(endsFor('vonMises', crack, { min: 5, max: 2 })).toEqual(endsFor('vonMises', crack));
});
