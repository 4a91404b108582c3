import fc from 'fast-check';
import { expect, test } from 'vitest';
import { range } from '../../src/core/collections';
import { mapPoint } from '../../src/math/affine';
import { cross, dot, subtract } from '../../src/math/vector';
import { domainOf } from '../../src/spline/basis';
import { extrude, line } from '../../src/spline/construct';
import { frameAt, middleOf, pointAt } from '../../src/spline/evaluate';
import { createNurbs } from '../../src/spline/nurbs';
import { outwardSide, permute, reverse, slice, transformNurbs, withDomain } from '../../src/spline/reshape';
import { definitions, expectNear, gridOf, SEEDED } from './samples';

test.each([1, 2, 3])('reshaping with %i directions changes only what it says', (directions) => {
  const shear = {
    origin: [1, 2, 3],
    axes: [
      [2, 0, 1],
      [0, -1, 0],
      [1, 1, 3],
    ],
  };
  const order = range(directions).map((direction) => (direction + 1) % directions);
  const property = fc.property(definitions(directions), fc.nat(directions - 1), (definition, direction) => {
    const nurbs = createNurbs(definition);
    const [start, end] = domainOf(nurbs.bases[direction]);
    for (const at of gridOf(nurbs, [0, 0.37])) {
      const [point, t] = [pointAt(nurbs, at), at[direction]];
      const stretched = at.with(direction, 5 + (2 * (t - start)) / (end - start));
      expectNear(pointAt(reverse(nurbs, direction), at.with(direction, start + end - t)), point);
      expectNear(pointAt(withDomain(nurbs, direction, [5, 7]), stretched), point);
      expectNear(
        pointAt(
          permute(nurbs, order),
          order.map((old) => at[old]),
        ),
        point,
      );
      expectNear(pointAt(transformNurbs(nurbs, shear), at), mapPoint(shear, point));
      if (directions > 1) expectNear(pointAt(slice(nurbs, direction, t), at.toSpliced(direction, 1)), point);
    }
  });
  fc.assert(property, { ...SEEDED, numRuns: 20 });
});

test('outward sides face away from a cube, and have a square on their left', () => {
  const square = extrude(line([0, 0, 0], [1, 0, 0]), [0, 1, 0]);
  const cube = extrude(square, [0, 0, 1]);
  for (const side of range(6)) {
    const { point, tangents } = frameAt(outwardSide(cube, side), [0.5, 0.5]);
    expect(dot(cross(...tangents), subtract(point, middleOf(cube)))).toBe(0.5);
  }
  for (const side of range(4)) {
    const { point, tangents } = frameAt(outwardSide(square, side), [0.5]);
    expect(cross(tangents[0], subtract(middleOf(square), point))[2]).toBe(0.5);
  }
});
