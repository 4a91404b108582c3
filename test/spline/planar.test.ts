import { expect, test } from 'vitest';
import { arc, line } from '../../src/spline/construct';
import { enclosedArea, PlanarOutline } from '../../src/spline/planar';
import { reverse } from '../../src/spline/reshape';

const halfEllipse = [arc([5, 0, 0], [3, 0, 0], [0, 2, 0], [0, Math.PI]), line([2, 0, 0], [8, 0, 0])];
const clockwise = halfEllipse.map((curve) => reverse(curve)).reverse();

test('the enclosed area has the sign of the loop', () => {
  expect(enclosedArea(halfEllipse)).toBeCloseTo(3 * Math.PI, 10);
  expect(enclosedArea(clockwise)).toBeCloseTo(-3 * Math.PI, 10);
});

test.each([0.1, 0.8, Math.PI / 2, 2.9])('winding tells the sides of the outline apart at %f', (angle) => {
  const at = (factor) => [5 + 3 * factor * Math.cos(angle), 2 * factor * Math.sin(angle), 0];
  const windings = (loop) =>
    [0.5, 1 - 1e-9, 1 + 1e-9, 4].map((factor) => new PlanarOutline(loop).winding(at(factor)) + 0);
  expect(windings(halfEllipse)).toEqual([1, 1, 0, 0]);
  expect(windings(clockwise)).toEqual([-1, -1, 0, 0]);
});

test('a gap in an outline is bridged', () => {
  expect(new PlanarOutline(halfEllipse.slice(0, 1)).winding([5, 0.1, 0])).toBe(1);
});
