import { expect, it } from 'vitest';
import { cartesianProduct, range } from '../../src/core/collections';
import { distanceToBox } from '../../src/math/box';
import { TriangleLocator } from '../../src/mesh/triangle-locator';
import { measureTriangles } from '../../src/mesh/triangle-mesh';
import { box, together } from './samples';

const flat = ({ points, faces }) => ({
  positions: Float64Array.from(points.flat()),
  triangles: Int32Array.from(faces.flat()),
});
const lattice = (values) => cartesianProduct([values, values, values]);

it('tells inside from outside where rays run through vertices and along edges', () => {
  const faces = lattice([0, 1]).map(([x, y, z]) => ((x + y + z) % 2 ? [x, 4 + z, 2 + y] : [x, 2 + y, 4 + z]));
  const points = range(6).map((at) => range(3).map((axis) => (axis === at >> 1 ? (at % 2 ? -5 : 5) : 0)));
  const octahedron = flat({ points, faces });
  expect(measureTriangles(octahedron, [0, 0, 0])).toEqual({
    polarMoment: expect.closeTo((2 * 5 ** 5) / 5, 8),
    volume: expect.closeTo((4 * 125) / 3, 10),
    area: expect.closeTo(4 * Math.sqrt(3) * 25, 10),
  });
  const locator = new TriangleLocator(octahedron);
  for (const point of lattice(range(13).map((at) => at - 6))) {
    const reach = Math.abs(point[0]) + Math.abs(point[1]) + Math.abs(point[2]);
    if (reach !== 5) expect(locator.contains(point), `${point}`).toBe(reach < 5);
  }
});

it('gives a point on the surface to the side that lies towards x, y and z', () => {
  const locator = new TriangleLocator(flat(box([2, 2, 2])));
  for (const point of lattice([-1, 0, 1, 2, 3])) {
    expect(locator.contains(point), `${point}`).toBe(point.every((x) => x >= 0 && x < 2));
  }
});

it('finds closest points on faces, edges and corners among many triangles', () => {
  const corners = lattice([0, 3, 6]);
  const locator = new TriangleLocator(flat(together(...corners.map((at) => box([1, 1, 1], at)))));
  for (const point of lattice([-1.3, 0.4, 1.7, 5.1, 6.5, 9]).filter((at) => !locator.contains(at))) {
    const gaps = corners.map((min) => distanceToBox({ min, max: min.map((x) => x + 1) }, point));
    const nearest = locator.closest(point);
    expect(nearest.distance).toBeCloseTo(Math.min(...gaps), 12);
    expect(gaps[Math.floor(nearest.triangle / 12)]).toBeCloseTo(nearest.distance, 12);
  }
  expect(locator.closest([3.5, 3.4, 3.9]).point).toEqual([3.5, 3.4, 4]);
});
