import { expect, it } from 'vitest';
import { pointOnFace } from '../../src/brep/locate';
import { edges, faces, ShapeSelector } from '../../src/brep/selectors';
import { middleOf } from '../../src/spline/evaluate';
import { cuboid, rectangle, volumeOf, wedge } from '../analysis/shapes';

const { shape } = volumeOf([cuboid([2, 2, 2]), cuboid([2, 2, 2], [2, 0, 0])]);
const rounded = (point) => point.map((x) => Math.round(x) + 0).join();
const middles = (selector, factor = 1) =>
  new ShapeSelector(shape, factor)
    .select(selector)
    .faces.map((id) => rounded(pointOnFace(shape.faces[id])))
    .sort();

it('selects faces by side, point and box, each once', () => {
  expect(middles(faces.side('zmax'))).toEqual(['1,1,2', '3,1,2']);
  expect(middles([faces.side('xmax'), faces.at([4, 0.2, 1.9])])).toEqual(['4,1,1']);
  expect(middles(faces.at([0.3, 0, 0.1]), 10)).toEqual(['3,0,1']);
  expect(middles(faces.inBox([3, 1, 3], [-1, -1, -1]))).toEqual(['1,0,1']);
  expect(middles(faces.all())).toHaveLength(10);
  expect(middles(faces.except(faces.inBox([0, 0, 0], [2, 2, 2])))).toHaveLength(5);
});

it('selects faces by name, and lists the names when none matches', () => {
  const selector = new ShapeSelector({
    ...shape,
    faces: shape.faces.with(3, { ...shape.faces[3], name: 'seat' }),
  });
  expect(selector.select(faces.named('seat')).faces).toEqual([3]);
  expect(() => selector.select(faces.named('bore'))).toThrow(/"name":"bore".*named seat/);
});

it('selects edges, which in a region are its faces', () => {
  const [edge] = new ShapeSelector(shape).select(edges.at([2, 1, 2])).edges;
  expect(rounded(middleOf(shape.edges[edge].curve))).toBe('2,1,2');
  const planar = new ShapeSelector(volumeOf(rectangle(2, 2)).shape);
  expect(planar.select(edges.at([1, 2]))).toEqual(planar.select(faces.side('ymax')));
});

it.each([[[]], [faces.id(-1)], [edges.id(99)], [[faces.all(), faces.id(10)]], [faces.except(faces.all())]])(
  'refuses %j, which matches nothing',
  (selector) => {
    expect(() => middles(selector)).toThrow(expect.objectContaining({ code: 'empty-selection' }));
  },
);

it('does not take a curved face for the side that it touches', () => {
  const selector = new ShapeSelector(volumeOf(wedge(1, 1, [0, 1])).shape);
  expect(() => selector.select(faces.side('xmax'))).toThrow(/No planar face/);
});

it('warns of a point far from every face', () => {
  const selector = new ShapeSelector(shape);
  selector.select([faces.at([4.01, 1, 1]), faces.at([40, 1, 1])]);
  expect(selector.warnings).toEqual([expect.stringMatching(/\(40, 1, 1\).* 36 away/)]);
});
