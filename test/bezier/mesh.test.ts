import { describe, expect, test } from 'vitest';
import { MeshLocator } from '../../src/bezier/locate';
import { measureMesh, measurePatch } from '../../src/bezier/measure';
import { degreeOf, elementMap, homogeneousCoefficients, polynomialSpace } from '../../src/bezier/mesh';
import { range } from '../../src/core/collections';
import { distance } from '../../src/math/vector';
import { pointAt } from '../../src/spline/evaluate';
import { reverse } from '../../src/spline/reshape';
import { cuboid, expectNear, quarterRing, volumeOf, wedge } from '../analysis/shapes';
import { octant, pipe, ring } from '../visualize/samples';

const { PI, cos, sin } = Math;

describe('extraction', () => {
  const mesh = pipe().extract();

  test('keeps the radii of a rational solid in every element', () => {
    expect(degreeOf(mesh)).toBe(4);
    expect(mesh.boundary).toHaveLength(2 * (2 * 3 + 3 * 4 + 4 * 2));
    for (const element of mesh.elements.keys()) {
      const [x, y] = pointAt(elementMap(mesh, element), [0.5, 0.37, 0.81]);
      expect(Math.abs(Math.hypot(x, y) - 1.5)).toBeCloseTo(0.25, 12);
    }
  });

  test('gives functions that add up to one, with or without weights', () => {
    const ones = new Float64Array(mesh.geometry.size).fill(1);
    for (const basis of [...mesh.geometry.elements, ...polynomialSpace(mesh.geometry).elements]) {
      const pairs = homogeneousCoefficients(basis, ones, 1);
      const values = range(pairs.length / 2).map((at) =>
        basis.weights ? pairs[2 * at] / pairs[2 * at + 1] : pairs[2 * at],
      );
      expectNear(
        values,
        values.map(() => 1),
        1e-13,
      );
    }
  });

  test('stores equal operators once', () => {
    const { geometry } = volumeOf(cuboid([1, 2, 3]), { degree: 2, parts: 6 }).extract();
    // The first span, the last, and all those between.
    expect(new Set(geometry.elements.flatMap(({ factors }) => factors)).size).toBe(3);
  });
});

describe('measure', () => {
  test.each([
    ['a quarter of a ring', ring, (3 * PI) / 4],
    ['a quarter of an elliptic ring', () => volumeOf(quarterRing([2, 1], [3.25, 2.75])), (6.9375 * PI) / 4],
    ['a quarter of a pipe', pipe, (9 * PI) / 4],
    ['a sector of a cylinder', () => volumeOf(wedge(2, 5, [0, 1, 2.5, 4])), 40],
    ['an eighth of a ball', octant, PI / 6],
  ])('of %s', (_, make, expected) => {
    expectNear(measureMesh(make().extract()), expected, 1e-7);
  });

  test('of a left-handed patch is negative', () => {
    expect(measurePatch(reverse(cuboid([1, 2, 3]), 1))).toBeCloseTo(-6, 12);
  });
});

describe('locating', () => {
  function expectFoot(volume, target, foot) {
    const mesh = volume.extract();
    const found = new MeshLocator(mesh).locate(target);
    expect(found.local.every((coordinate) => coordinate >= 0 && coordinate <= 1)).toBe(true);
    expect(distance(pointAt(elementMap(mesh, found.element), found.local), foot)).toBeLessThan(1e-7);
    expect(found.distance).toBeCloseTo(distance(target, foot), 8);
  }

  const polar = (radius, angle, z) => [radius * cos(angle), radius * sin(angle), z];

  test.each([
    ['inside an element', pipe, polar(1.3, 0.4, 2.2)],
    ['between elements', pipe, polar(1.5, PI / 4, 1.5)],
    ['at a corner', pipe, [0, 2, 3]],
    ['in the plane', ring, polar(1.9, 1.2, 0)],
    ['on a collapsed edge', octant, [0, 0, 0.4]],
    ['beside a collapsed edge', octant, [1e-4, 2e-4, 0.4]],
    ['at a collapsed side', octant, [0, 0, 0]],
  ])('finds a point %s', (_, make, point) => expectFoot(make(), point, point));

  test.each([
    ['a convex side', polar(5, 0.7, 1), polar(2, 0.7, 1)],
    ['a concave side', polar(0.2, 0.7, 1), polar(1, 0.7, 1)],
    ['an edge', polar(3, 1, 4), polar(2, 1, 3)],
    ['a corner', [3, -1, -1], [2, 0, 0]],
  ])('takes a point outside to %s', (_, target, foot) => expectFoot(pipe(), target, foot));
});
