import { describe, expect, test } from 'vitest';
import { leastScaledJacobian } from '../../src/bezier/certificate';
import { measurePatch } from '../../src/bezier/measure';
import { createRegion } from '../../src/brep/region';
import { groupBy, maximum, minimum, range, sum } from '../../src/core/collections';
import { Task } from '../../src/core/task';
import { compose, rotation, scaling, translation } from '../../src/math/affine';
import { PointSet } from '../../src/math/point-set';
import { seededRandom } from '../../src/math/random';
import { quadrangulate } from '../../src/meshing/quadrilaterals';
import { linksOf } from '../../src/meshing/quadrilaterals/contours';
import { endWeight } from '../../src/meshing/quadrilaterals/cuts';
import { splitFinely } from '../../src/meshing/quadrilaterals/refinement';
import { line } from '../../src/spline/construct';
import { curveLength, middleOf, sampleCurve } from '../../src/spline/evaluate';
import { GroupProjector } from '../../src/spline/invert';
import { jacobianSign } from '../../src/spline/jacobian-sign';
import { createNurbs, endOf, startOf } from '../../src/spline/nurbs';
import { enclosedArea } from '../../src/spline/planar';
import { bezierPieces } from '../../src/spline/refine';
import { onUnitDomain, outwardSide, transformNurbs } from '../../src/spline/reshape';
import { at, bracket, circle, polygon, randomProfile, rectangle, spandrel } from './profile-samples';

const { PI } = Math;

function profileOf(loops, imprints = []) {
  const { curves, tolerance } = createRegion(loops);
  return { boundary: curves, imprints, tolerance };
}

const split = (loops, imprints) => quadrangulate(profileOf(loops, imprints), new Task());
const sidesOf = (patches) => patches.flatMap((patch) => range(4).map((side) => outwardSide(patch, side)));
const verdictsOf = (patches) =>
  new Set(patches.flatMap(bezierPieces).map((piece) => jacobianSign(onUnitDomain(piece)).verdict));
const worstOf = (patches) => minimum(patches.map(leastScaledJacobian));

/** The checks of a layout that hold for every profile. */
function expectToFill(patches, loops, area) {
  expect(sum(patches.map(measurePatch)) / area).toBeCloseTo(1, 5);

  // A T-junction would leave a side without a twin, and off the boundary.
  const points = new PointSet(1e-8);
  const twins = [...groupBy(sidesOf(patches), (side) => points.idOf(middleOf(side))).values()];
  expect(maximum(twins.map(({ length }) => length))).toBeLessThanOrEqual(2);
  const outer = twins.filter(({ length }) => length === 1).flat();
  const boundary = new GroupProjector(loops.flat());
  const gaps = outer.flatMap((side) => sampleCurve(side, 3)).map((point) => boundary.closest(point).distance);
  expect(maximum(gaps)).toBeLessThan(1e-7);
  expect(sum(outer.map(curveLength)) / sum(loops.flat().map(curveLength))).toBeCloseTo(1, 5);

  const onBoundary = new Set(outer.map((side) => points.idOf(startOf(side))));
  const valences = groupBy(
    twins.flatMap(([side]) => [startOf(side), endOf(side)]),
    (end) => points.idOf(end),
  );
  const defects = [...valences].map(([id, { length }]) => (onBoundary.has(id) ? 3 : 4) - length);
  expect(sum(defects)).toBe(4 * (2 - loops.length));
}

describe('the weights of cuts', () => {
  test('are 3π on the bisector of a corner of 270°, and π/2 on that of a right angle', () => {
    expect(endWeight(1.5 * PI, 0.75 * PI)).toBeCloseTo(3 * PI, 12);
    expect(endWeight(PI / 2, PI / 4)).toBeCloseTo(PI / 2, 12);
  });

  test('fall evenly to zero along the sides', () => {
    for (const corner of [PI / 2, 1.5 * PI]) {
      expect(endWeight(corner, 0)).toBe(0);
      expect(endWeight(corner, 0.3)).toBeCloseTo(endWeight(corner, corner - 0.3), 12);
      expect(endWeight(corner, 0.3)).toBeLessThan(endWeight(corner, 0.4));
    }
  });
});

describe('simple profiles get the layouts that one would draw', () => {
  test.each([
    ['a rectangle', [rectangle(0, 0, 5, 1)], 5, 1],
    ['an L', [polygon([0, 0], [3, 0], [3, 1], [1, 1], [1, 3], [0, 3])], 5, 2],
    ['a triangle', [polygon([0, 0], [4, 0], [2, 3])], 6, 3],
    ['a ring', [circle(0, 0, 2), circle(0, 0, 1)], 3 * PI, 4],
    ['a square with a hole', [rectangle(-2, -2, 2, 2), circle(0, 0, 1, PI / 4)], 16 - PI, 4],
    ['a disc', [circle(0, 0, 1)], PI, 5],
  ])('%s', async (_, loops, area, count) => {
    const patches = await split(loops);
    expect(patches).toHaveLength(count);
    expectToFill(patches, loops, area);
    expect(worstOf(patches)).toBeGreaterThan(0.6);
  });
});

describe('harder profiles get few, well shaped patches', () => {
  const bolts = range(6).map((bolt) =>
    circle(7 * Math.cos((bolt * PI) / 3), 7 * Math.sin((bolt * PI) / 3), 1),
  );
  const neck = polygon([0, 0], [5, 2.499], [10, 0], [10, 5], [5, 2.501], [0, 5]);
  test.each([
    ['a bracket', bracket(), 4368 - 111 * PI, 24],
    ['a flange', [circle(0, 0, 10), circle(0, 0, 4), ...bolts], 78 * PI, 48],
    ['a thin ring', [circle(0, 0, 1), circle(0, 0, 0.995, 0.4)], (1 - 0.995 ** 2) * PI, 8],
    ['a hole that almost breaks out', [rectangle(0, 0, 4, 4), circle(2, 1.001, 1)], 16 - PI, 24],
    ['a thin neck', [neck], 25.01, 12],
  ])('%s', async (_, loops, area, most) => {
    const patches = await split(loops);
    expect(patches.length).toBeLessThanOrEqual(most);
    expectToFill(patches, loops, area);
    expect([...verdictsOf(patches)]).toEqual(['positive']);
    expect(worstOf(patches)).toBeGreaterThan(0.4);
  });
});

test('det J vanishes at a cusp, and nowhere turns negative', async () => {
  const patches = await split(spandrel());
  expectToFill(patches, spandrel(), 1 - PI / 4);
  expect([...verdictsOf(patches)].sort()).toEqual(['positive', 'singular']);
});

test('a spline may repeat its end points', async () => {
  const points = [
    [0, 0],
    [0, 0],
    [3, 0],
    [3, 2],
    [6, 2],
    [6, 2],
  ];
  const wave = createNurbs({ degrees: [3], knots: [[0, 0, 0, 0, 1, 2, 3, 3, 3, 3]], points });
  const loops = [[wave, ...polygon([6, 2], [6, 5], [0, 5], [0, 0]).slice(0, -1)]];
  const patches = await split(loops);
  expectToFill(patches, loops, 24);
  expect([...verdictsOf(patches)]).not.toContain('folded');
  expect(patches.length).toBeLessThan(10);
});

test('sides follow imprints, closed or open', async () => {
  const loops = [rectangle(0, 0, 10, 6)];
  const imprints = [...circle(3, 3, 1), line(at(6, 2), at(8, 4))];
  const patches = await split(loops, imprints);
  expectToFill(patches, loops, 60);
  const sides = new GroupProjector(sidesOf(patches));
  const gaps = imprints
    .flatMap((curve) => sampleCurve(curve, 9))
    .map((point) => sides.closest(point).distance);
  expect(maximum(gaps)).toBeLessThan(1e-9);
});

describe.each(range(4))('random profile %i', (index) => {
  const random = seededRandom();
  const loops = range(index + 1).map(() => randomProfile(random))[index];
  const area = sum(loops.map((loop, hole) => (hole > 0 ? -1 : 1) * enclosedArea(loop)));

  test('is filled by the fine split alone, and by far fewer patches in the end', async () => {
    const fine = (await splitFinely(linksOf(profileOf(loops)), new Task())).patches;
    const coarse = await split(loops);
    for (const patches of [fine, coarse]) {
      expectToFill(patches, loops, area);
      expect([...verdictsOf(patches)]).toEqual(['positive']);
    }
    expect(coarse.length).toBeLessThan(fine.length / 3);
  });
});

test('a layout does not depend on position, orientation or scale', async () => {
  const map = compose(translation([5e4, -900, 0]), compose(rotation([0, 0, 1], 1), scaling(370)));
  const here = await split(bracket());
  const there = await split(bracket().map((loop) => loop.map((curve) => transformNurbs(curve, map))));
  expect(there).toHaveLength(here.length);
  there.forEach((patch, index) =>
    expect(measurePatch(patch) / 370 ** 2).toBeCloseTo(measurePatch(here[index]), 3),
  );
});

test('can be cancelled while it merges', async () => {
  const controller = new AbortController();
  const onProgress = ({ stage }) => stage === 'merging blocks' && controller.abort();
  const task = new Task({ signal: controller.signal, onProgress });
  await expect(quadrangulate(profileOf(bracket()), task)).rejects.toMatchObject({ code: 'cancelled' });
});

test.each([
  ['does not close', rectangle(0, 0, 1, 1).slice(1)],
  ['crosses itself', polygon([0, 0], [9, 0], [9, 4], [5, 4], [5, -1], [4, -1], [4, 4], [0, 4])],
])('a profile that %s is refused', async (fault, boundary) => {
  await expect(quadrangulate({ boundary, imprints: [], tolerance: 1e-9 }, new Task())).rejects.toThrow(fault);
});
