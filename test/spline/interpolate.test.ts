import { expect, test } from 'vitest';
import { maximum, range } from '../../src/core/collections';
import { distance } from '../../src/math/vector';
import { clampedBasis, spansOf } from '../../src/spline/basis';
import { pointAt } from '../../src/spline/evaluate';
import { approximate, interpolate } from '../../src/spline/interpolate';

const scattered = range(500).map((index) => [(index * 0.618034) % 1, (index * 0.414214) % 1]);
const errorOf = (spline, map) => maximum(scattered.map((site) => distance(pointAt(spline, site), map(site))));

test('interpolation reproduces a map that is in the space', () => {
  const map = ([u, v]) => [u ** 3 * v, Math.abs(u - 0.7), v * v - u];
  const bases = [
    clampedBasis(
      3,
      [0, 1],
      [
        { knot: 0.2, multiplicity: 1 },
        { knot: 0.7, multiplicity: 3 },
      ],
    ),
    clampedBasis(2, [0, 1], [{ knot: 0.4, multiplicity: 1 }]),
  ];
  expect(errorOf(interpolate(map, bases), map)).toBeLessThan(1e-14);
});

test.each([1e-4, 1e-9])(
  'approximation meets %d, and refines only the direction that needs it',
  (tolerance) => {
    const map = ([u, v]) => [Math.cos(7 * u), Math.sin(7 * u) * (1 + v), Math.abs(v - 0.3)];
    const spline = approximate(
      map,
      [
        [0, 1],
        [0, 0.3, 1],
      ],
      tolerance,
    );
    expect(errorOf(spline, map)).toBeLessThan(tolerance);
    expect(spansOf(spline.bases[1])).toHaveLength(2);
  },
);

test('a torn map is refused, with the place', () => {
  expect(() => approximate(([t]) => [t, Number(t > 0.3), 0], [[0, 1]], 1e-6)).toThrow(/near \(0\.(3|29)/);
});
