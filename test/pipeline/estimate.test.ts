import { expect, it } from 'vitest';
import { estimateError } from '../../src/pipeline/estimate';

const readings = (values, indicators = []) =>
  values.map((value, step) => ({
    quantities: [{ name: 'q', values: [value], size: Math.abs(value) }],
    indicated: indicators.slice(step, step + 1),
  }));
const geometric = (ratio, steps) => Array.from({ length: steps }, (_, step) => 1 + 0.1 * ratio ** step);

it('needs two steps of a monotone quantity, and three of any other', () => {
  expect(estimateError(readings([1.1]), true)).toBeNull();
  expect(estimateError(readings([1.1, 1.05]), true)).not.toBeNull();
  expect(estimateError(readings([1.1, 1.05]), false)).toBeNull();
});

it.each([0.1, 0.5, 0.7, 0.8])('covers what is left of a geometric sequence of ratio %f', (ratio) => {
  const values = geometric(ratio, 4);
  const { error, isDiverging } = estimateError(readings(values), true);
  expect(error).toBeGreaterThan(0.97 * (values[3] - 1));
  expect(error).toBeLessThan(1.1 * Math.max(values[3] - 1, values[2] - values[3]));
  expect(isDiverging).toBe(false);
});

it('is not fooled by a value that crosses its limit and stands still for a step', () => {
  expect(estimateError(readings([0.9, 1.02, 1.02]), false).error).toBeGreaterThan(0.02);
});

it('is not fooled by a local step that left the error alone', () => {
  expect(estimateError(readings([1.05, 1.0499], [0.1, 0.0998]), true).error).toBeGreaterThanOrEqual(0.05);
});

it('sees that a stress at a corner, which grows like h^-0.46, has no limit', () => {
  const values = [0, 1, 2, 3, 4].map((level) => 2 ** (0.46 * level));
  expect(estimateError(readings(values), false).isDiverging).toBe(true);
});
