import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ShapeLocator } from '../../src/brep/locate';
import { solidsFromTriangles } from '../../src/brep/mesh-solid';
import { solidFromPatches } from '../../src/brep/patches';
import { transformSolid } from '../../src/brep/solid';
import { maximum, range, sum } from '../../src/core/collections';
import { Task } from '../../src/core/task';
import { readBrep } from '../../src/formats/brep/read';
import { compose, rotation, scaling, translation } from '../../src/math/affine';
import { seededRandom } from '../../src/math/random';
import { between, centroid, norm, vectorAt } from '../../src/math/vector';
import { areaVector, cornersOf, measureTriangles, nextSide } from '../../src/mesh/triangle-mesh';
import { tessellate } from '../../src/meshing/tessellation';
import { turn } from '../../src/meshing/tessellation/plane';
import { BORDER, Triangulation } from '../../src/meshing/tessellation/triangulation';
import { arc, line, revolveAbout } from '../../src/spline/construct';
import { transformNurbs } from '../../src/spline/reshape';
import { box, unpairedSides } from '../mesh/samples';

const { PI, SQRT2, hypot, abs } = Math;

/** Turns curves about the z axis. They run clockwise in the xz plane. */
const lathe = (...profile) =>
  solidFromPatches(
    profile.map((curve) => revolveAbout(curve, [0, 0, 0], [0, 0, 1])),
    { name: 'part', unit: null },
  );
const straight = (...corners) =>
  corners.slice(1).map(([x, z], at) => line([corners[at][0], 0, corners[at][1]], [x, 0, z]));
const round = (x, z, radius, angles) => arc([x, 0, z], [0, 0, radius], [radius, 0, 0], angles);

const sphere = lathe(round(0, 0, 1, [0, PI]));
const torus = lathe(round(2, 0, 0.5, [0, PI]), round(2, 0, 0.5, [PI, 2 * PI]));
const cone = lathe(...straight([0, 1], [1, 0], [0, 0]));
const rod = (length) => lathe(...straight([0, length], [1, length], [1, 0], [0, 0]));

describe.each([
  ['sphere', sphere, (4 * PI) / 3, 4 * PI, (point) => abs(norm(point) - 1)],
  ['torus', torus, PI ** 2, 4 * PI ** 2, ([x, y, z]) => abs(hypot(hypot(x, y) - 2, z) - 0.5)],
  ['cone', cone, PI / 3, PI * (1 + SQRT2), ([x, y, z]) => Math.min(z, abs(hypot(x, y) + z - 1) / SQRT2)],
])('a %s', (_, solid, volume, area, distanceTo) => {
  it.each([2e-2, 3e-3])('is closed, and as near as it says, at a tolerance of %d', async (tolerance) => {
    const mesh = await tessellate(solid, { tolerance });
    expect(unpairedSides(mesh)).toEqual([]);
    expect(new Set(mesh.triangles).size).toBe(mesh.positions.length / 3);
    const measures = measureTriangles(mesh);
    expect(abs(measures.volume - volume)).toBeLessThan(tolerance * area);
    expect(abs(measures.area / area - 1)).toBeLessThan(2 * tolerance);
    const farthest = maximum(
      range(mesh.faceIds.length).flatMap((triangle) => {
        const [a, b, c] = cornersOf(mesh, triangle);
        return [centroid([a, b, c]), between(a, b, 0.5), between(b, c, 0.5), between(c, a, 0.5)].map(
          distanceTo,
        );
      }),
    );
    expect(mesh.deviation).toBeLessThanOrEqual(tolerance);
    expect(farthest).toBeLessThan(1.05 * mesh.deviation);
    expect(farthest).toBeGreaterThan(0.4 * mesh.deviation);
  });
});

it('runs triangles the whole length of a cylinder, down to fine tolerances', async () => {
  const tolerance = 1e-6;
  const mesh = await tessellate(rod(100), { tolerance });
  const fewestChords = PI / Math.acos(1 - tolerance);
  expect(mesh.faceIds.filter((face) => face === 1).length).toBeLessThan(2.5 * fewestChords);
  expect(measureTriangles(mesh).volume / (100 * PI)).toBeCloseTo(1, 5);
});

it('follows the angle on a large radius, and lets it go on a tiny one', async () => {
  const chordsAt = async (tolerance) => {
    const { faceIds } = await tessellate(rod(5), { tolerance, angle: PI / 15 });
    return faceIds.filter((face) => face === 1).length / 2;
  };
  expect(await chordsAt(0.03)).toBeOneOf([30, 31]);
  expect(await chordsAt(0.3)).toBeLessThan(16);
});

it('labels triangles and segments with the face and the edge that they lie on', async () => {
  const mesh = await tessellate(cone, { tolerance: 1e-2 });
  const locator = new ShapeLocator(cone);
  mesh.faceIds.forEach((face, at) =>
    expect(locator.nearestFace(centroid(cornersOf(mesh, at))).id).toBe(face),
  );
  mesh.edgeIds.forEach((edge, at) => {
    const ends = [0, 1].map((end) => vectorAt(mesh.positions, mesh.segments[2 * at + end]));
    expect(locator.nearestEdge(centroid(ends)).id).toBe(edge);
  });
});

it('closes gaps between faces and edges that are wider than the tolerance', async () => {
  const shifted = (curve, id) => transformNurbs(curve, translation([3e-3 * Math.sin(id), 0, 3e-3]));
  const edges = rod(2).edges.map((edge, id) => ({ ...edge, curve: shifted(edge.curve, id) }));
  const mesh = await tessellate({ ...rod(2), edges, tolerance: 5e-3 }, { tolerance: 1e-4 });
  expect(unpairedSides(mesh)).toEqual([]);
  expect(measureTriangles(mesh).volume / (2 * PI)).toBeCloseTo(1, 2);
});

it('refines the chords of a thin tube until they no longer cross', async () => {
  const tube = lathe(...straight([0.999, 1], [1, 1], [1, 0], [0.999, 0], [0.999, 1]));
  const faces = tube.faces.map((face, id) =>
    id % 2 ? face : { ...face, surface: { ...face.surface, kind: 'plane' } },
  );
  const mesh = await tessellate({ ...tube, faces }, { tolerance: 0.0105 });
  expect(unpairedSides(mesh)).toEqual([]);
  const top = range(mesh.faceIds.length).filter((triangle) => mesh.faceIds[triangle] === 0);
  expect(top.filter((triangle) => areaVector(mesh, triangle)[2] <= 0)).toEqual([]);
});

it('does not depend on scale or position', async () => {
  const map = compose(translation([3e-3, 0, -7e-3]), compose(rotation([0.6, 0, 0.8], 1), scaling(1e-6)));
  const [near, far] = await Promise.all([
    tessellate(rod(3), { tolerance: 1e-3 }),
    tessellate(transformSolid(rod(3), map), { tolerance: 1e-9 }),
  ]);
  expect(measureTriangles(far).volume * 1e18).toBeCloseTo(measureTriangles(near).volume, 6);
});

it('meshes the trimmed faces and the void of a CAD file, with no points inside planes', async () => {
  const [solid] = readBrep(readFileSync('fixtures/hollow-cube.brep', 'utf8')).solids;
  const mesh = await tessellate(solid, { tolerance: 1e-2 });
  expect(unpairedSides(mesh)).toEqual([]);
  const isFlat = (face) => solid.faces[face].surface.kind === 'plane';
  expect(mesh.faceIds.filter(isFlat)).toHaveLength(2 * range(solid.faces.length).filter(isFlat).length);
});

it('gives a mesh its own triangles, refuses a bad tolerance, and can be cancelled', async () => {
  const [solid] = solidsFromTriangles(box().points.flat(), box().faces.flat()).solids;
  expect(await tessellate(solid, { tolerance: 1 })).toEqual({ ...solid.mesh, deviation: 0 });
  await expect(tessellate(cone, { tolerance: 0 })).rejects.toMatchObject({ code: 'invalid-argument' });
  const task = new Task({ signal: AbortSignal.abort() });
  await expect(tessellate(cone, { tolerance: 1 }, task)).rejects.toMatchObject({ code: 'cancelled' });
});

describe('the triangulation of loops', () => {
  function triangulate(...loops) {
    let count = 0;
    const ids = loops.map((loop) => loop.map(() => count++));
    const { corners, twins, places } = new Triangulation(loops.flat(), ids);
    const border = range(corners.length).filter(
      (side) => twins[side] === BORDER && corners[side] !== corners[nextSide(side)],
    );
    expect(border.map((side) => `${corners[side]},${corners[nextSide(side)]}`).sort()).toEqual(
      ids.flatMap((loop) => loop.map((id, at) => `${id},${loop[(at + 1) % loop.length]}`)).sort(),
    );
    const cornersAt = (triangle) => corners.slice(3 * triangle, 3 * triangle + 3).map((id) => places[id]);
    return sum(range(corners.length / 3).map((triangle) => abs(turn(...cornersAt(triangle))) / 2));
  }
  const polygon = (...values) => range(values.length / 2).map((at) => values.slice(2 * at, 2 * at + 2));
  const square = polygon(0, 0, 4, 0, 8, 0, 8, 8, 0, 8);

  it('covers once a face whose holes touch its border and each other', () => {
    const holes = [polygon(4, 0, 3, 2, 5, 2), polygon(3, 2, 1, 3, 3, 4), polygon(6, 6, 6, 7, 7, 7, 7, 6)];
    expect(triangulate(square, ...holes)).toBe(64 - 2 - 2 - 1);
  });

  it('overlaps little where a hole pokes through the border', () => {
    expect(triangulate(square, polygon(2, -1e-3, 1, 2, 3, 2))).toBeCloseTo(62, 1);
  });

  it('keeps the border of loops that cross at random', () => {
    const random = seededRandom();
    const scribble = (length) =>
      range(length).map(() => [Math.round(9 * random()), Math.round(9 * random())]);
    range(30).forEach(() => triangulate(scribble(12), scribble(4), scribble(3)));
  });
});
