import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fromRhino } from '../../adapters/rhino';
import { loadRhino } from '../../plugins/node';
import { inspect } from '../../src/brep/inspect';
import { pointOnFace, ShapeLocator } from '../../src/brep/locate';
import { boundingBox, faceArea, measureSolid } from '../../src/brep/measure';
import { createRegion } from '../../src/brep/region';
import { transformSolid } from '../../src/brep/solid';
import { readBrep } from '../../src/formats/brep/read';
import { compose, IDENTITY, rotation, scaling, translation } from '../../src/math/affine';
import { distance, normalize } from '../../src/math/vector';
import { arc, line } from '../../src/spline/construct';
import { enclosedArea } from '../../src/spline/planar';
import { expectNear } from '../analysis/shapes';
import { octant, pipe } from '../visualize/samples';

const { PI } = Math;
const fixture = (name) => readFileSync(new URL(`../../fixtures/${name}`, import.meta.url));
const rhino = await loadRhino();

/** 40 × 20 × 5, with a hole of radius 4 about (10, 10). */
const [plate] = fromRhino(rhino, rhino.File3dm.fromByteArray(fixture('plate.3dm')));
/** A cube of side 20, with a void of radius 5 at its centre. */
const [hollowCube] = readBrep(fixture('hollow-cube.brep').toString()).solids;
const [ball] = fromRhino(rhino, rhino.Brep.createFromSphere(new rhino.Sphere([1, 2, 3], 2)));

describe.each([
  ['a plate with a hole', plate, 4000 - 80 * PI, 2200 + 8 * PI, [0, 0, 0, 40, 20, 5]],
  ['a cube with a void', hollowCube, 8000 - (500 * PI) / 3, 2400 + 100 * PI, [0, 0, 0, 20, 20, 20]],
  ['a ball', ball, (32 * PI) / 3, 16 * PI, [-1, 0, 1, 3, 4, 5]],
  ['a quarter of a pipe', pipe().shape, (9 * PI) / 4, 6 + 6 * PI, [0, 0, 0, 2, 2, 3]],
  ['an eighth of a ball', octant().shape, PI / 6, (5 * PI) / 4, [0, 0, 0, 1, 1, 1]],
])('%s', (_, solid, volume, area, box) => {
  test('has its volume, area and box', () => {
    expectNear(measureSolid(solid).volume, volume, 1e-9);
    expectNear(measureSolid(solid).area, area, 1e-9);
    expectNear([...boundingBox(solid).min, ...boundingBox(solid).max], box, 1e-9);
  });

  test('keeps them when it is mirrored, turned, shrunk and moved far away', () => {
    const motion = compose(translation([50, -70, 20]), rotation(normalize([3, 1, 2]), 1));
    const measures = measureSolid(transformSolid(solid, compose(motion, scaling(-1e-3))));
    expectNear(measures.volume, volume * 1e-9, 1e-8);
    expectNear(measures.area, area * 1e-6, 1e-8);
  });

  test('has a point on each face that selects that face', () => {
    const { nearestFace } = new ShapeLocator(solid);
    solid.faces.forEach((face, id) => {
      expect(nearestFace(pointOnFace(face))).toMatchObject({ id, distance: expect.closeTo(0, 8) });
    });
  });
});

test('a ball stretched to a spheroid has the volume and area of one', () => {
  const spheroid = transformSolid(ball, { ...IDENTITY, axes: IDENTITY.axes.with(2, [0, 0, 2]) });
  const eccentricity = Math.sqrt(3) / 2;
  expectNear(measureSolid(spheroid).volume, (64 * PI) / 3, 1e-9);
  expectNear(faceArea(spheroid.faces[0]), 8 * PI * (1 + (2 * Math.asin(eccentricity)) / eccentricity), 1e-6);
});

test("inspect gives measures in millimetres, and points in the solid's unit", () => {
  const { volume, faces } = inspect({ ...hollowCube, unit: 'cm' });
  const sphere = faces.find(({ kind }) => kind === 'sphere');
  expectNear(volume, 1000 * (8000 - (500 * PI) / 3), 1e-9);
  expectNear(sphere.area, 1e4 * PI, 1e-9);
  expect(distance(sphere.point, [10, 10, 10])).toBeCloseTo(5, 9);
});

describe('the nearest point', () => {
  test.each([
    ['above a flat face is below it', plate, [30, 7, 9], [30, 7, 5], ['plane']],
    ['inside a hole is on its wall', plate, [10.6, 10.8, 2], [12.4, 13.2, 2], ['cylinder']],
    [
      'above a hole is on its rim, not on the untrimmed plane',
      plate,
      [10.6, 10.8, 6],
      [12.4, 13.2, 5],
      ['plane', 'cylinder'],
    ],
    ['beyond a corner is that corner', plate, [41, 22, 8], [40, 20, 5], ['plane']],
    ['inside a void is on its sphere', hollowCube, [11, 12, 12], [35 / 3, 40 / 3, 40 / 3], ['sphere']],
    ['above a pole is the pole', ball, [1, 2, 9], [1, 2, 5], ['sphere']],
    ['beside a seam is on the seam', ball, [7, 2, 3], [3, 2, 3], ['sphere']],
  ])('of the faces to a point %s', (_, solid, target, foot, kinds) => {
    const nearest = new ShapeLocator(solid).nearestFace(target);
    expectNear(nearest.point, foot, 1e-8);
    expect(nearest.distance).toBeCloseTo(distance(target, foot), 8);
    expect(kinds).toContain(solid.faces[nearest.id].surface.kind);
  });

  test.each([
    [
      [25, 1, 6],
      [25, 0, 5],
    ],
    [
      [7, 14, -1],
      [7.6, 13.2, 0],
    ],
  ])('of the edges to %j is %j', (target, foot) => {
    expectNear(new ShapeLocator(plate).nearestEdge(target).point, foot, 1e-8);
  });
});

describe('a region', () => {
  const circle = (radius) => [arc([0, 0, 0], [radius, 0, 0], [0, radius, 0])];

  test('has its holes turned, and its curves in the order given', () => {
    const region = createRegion([circle(1), circle(3)]);
    expectNear(
      region.curves.map((curve) => enclosedArea([curve])),
      [-PI, 9 * PI],
      1e-6,
    );
    expect(new ShapeLocator(region).nearestFace([1.5, 2, 0])).toMatchObject({
      id: 1,
      distance: expect.closeTo(0.5, 9),
    });
  });

  test('must be closed and planar', () => {
    const half = arc([0, 0, 0], [1, 0, 0], [0, 1, 0], [0, PI]);
    expect(() => createRegion([[half, line([-1, 0, 0], [0.9, 0, 0])]])).toThrow(
      /gap of 0.100 at \(0.9, 0, 0\)/,
    );
    expect(() => createRegion([[arc([0, 0, 0], [1, 0, 0], [0, 1, 1])]])).toThrow(/leaves the plane/);
  });
});
