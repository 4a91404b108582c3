import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compose, IDENTITY, inverse, mapPoint, rotation, translation } from '../../src/math/affine';
import { centreOf } from '../../src/math/box';
import { gaussRule } from '../../src/math/quadrature';
import { determinant, normalize, vectorAt } from '../../src/math/vector';
import { areInContact } from '../../src/meshing/cutting/contact';
import { facetsOf, fragmentsOf, splitFragment } from '../../src/meshing/cutting/fragment';
import { fittedWeights } from '../../src/meshing/cutting/volume-rule';
import {
  boundaryMeasures,
  bricks,
  contactClasses,
  cut,
  integrate,
  meshOf,
  moved,
  tetrahedron,
  tube,
} from './cutting-samples';

const ROOT = { min: [-8, -8, -8], max: [8, 8, 8] };
const whole = (polygons) => fragmentsOf(meshOf(polygons), ROOT);
const volumeOf = (fragments) => fragments.reduce((sum, { volume }) => sum + volume, 0);
const volumesOf = (fragments) =>
  fragments.map(({ volume }) => Number(volume.toFixed(12))).sort((a, b) => a - b);
const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));
const polygonArea = (radius, sides) => (sides / 2) * radius ** 2 * Math.sin((2 * Math.PI) / sides);

const CUBE = bricks([
  [0, 2],
  [0, 2],
  [0, 2],
]);
const THIRDS = [0, 1, 2, 3];
const HOLLOW = bricks([THIRDS, THIRDS, THIRDS], (i, j, k) => i !== 1 || j !== 1 || k !== 1);
const SLOT = 0.01;
const FORK = bricks(
  [
    [-0.5, 0.25, 0.25 + SLOT, 1],
    [0, 1],
    [-2, -1, 3],
  ],
  (i, _, k) => i !== 1 || k === 0,
);

describe('splitting', () => {
  it('gives a face in the plane to the material behind it', () => {
    const [step] = whole(bricks([THIRDS, [0, 1], [0, 1, 2]], (i, _, k) => i !== 1 || k === 0));
    const [below, above] = splitFragment(step, 2, 1);
    expect([volumesOf(below), volumesOf(above)]).toEqual([[3], [1, 1]]);
    expect(above.map(({ bounds }) => bounds.max[0] - bounds.min[0])).toEqual([1, 1]);
    expect(above.every((prong) => areInContact(below[0], prong, 2))).toBe(true);
  });

  it('keeps a void with its material, and an island in the void apart', () => {
    const island = bricks([
      [1.25, 1.75],
      [1.25, 1.75],
      [1.25, 1.75],
    ]);
    expect(volumesOf(whole([...HOLLOW, ...island]))).toEqual([0.125, 26]);
  });

  it('gives each of two nested tubes its own bore', () => {
    const expected = [
      [1, 2],
      [3, 4],
    ].map(([inner, outer]) => polygonArea(outer, 12) - polygonArea(inner, 12));
    const tubes = whole([...tube(1, 2, 3, 12), ...tube(3, 4, 3, 12)]);
    const slices = tubes
      .flatMap((part) => splitFragment(part, 2, 1)[1])
      .flatMap((part) => splitFragment(part, 2, 2)[0]);
    expect(volumesOf(slices)).toEqual(expected.map((area) => expect.closeTo(area, 10)));
  });

  it('gives the floor of a pocket that lies in the plane to the prong that it is in', () => {
    const breaks = [0, 1, 2, 3, 4, 5, 6, 7];
    const isFilled = (i, j, k) => !(i === 3 && k > 0) && !(k === 2 && j === 1 && (i === 1 || i === 5));
    const [part] = whole(bricks([breaks, THIRDS, THIRDS], isFilled));
    const prongs = splitFragment(splitFragment(part, 2, 2)[0][0], 2, 1.5)[1];
    expect(volumesOf(prongs)).toEqual([4.5, 4.5]);
    for (const prong of prongs) {
      expect(prong.bounds.max[0] - prong.bounds.min[0]).toBe(3);
      expect(boundaryMeasures([prong]).areas.reduce((a, b) => a + b)).toBeCloseTo(12 * 0.5 + 1, 12);
    }
  });

  it('calls a cell full only if it has none of the boundary', () => {
    const cube = meshOf(
      bricks([
        [0, 4],
        [0, 4],
        [0, 4],
      ]),
    );
    const cells = cut(cube, ROOT, (size) => size > 1);
    expect(volumesOf(cells)).toEqual(new Array(64).fill(1));
    expect(cells.filter(({ isFull }) => isFull)).toHaveLength(8);
    expect(cells.every((cell) => cell.isFull === (facetsOf(cell).faceIds.length === 0))).toBe(true);
  });

  it('keeps the edge of a triangle that has no area', () => {
    const [o, x, y, z, middle] = [
      [0, 0, 0],
      [2, 0, 0],
      [0, 2, 1],
      [0, -2, 1],
      [1, 0, 0],
    ];
    const keel = [
      [o, x, middle],
      [o, y, x],
      [o, middle, z],
      [middle, x, z],
      [o, z, y],
      [x, y, z],
    ];
    const fragments = whole([
      ...keel,
      ...bricks([
        [4, 5],
        [0, 1],
        [-1, 1],
      ]),
    ]);
    const pieces = fragments.flatMap((fragment) => splitFragment(fragment, 2, 0).flat());
    expect(boundaryMeasures(pieces).lengths).toEqual(boundaryMeasures(fragments).lengths);
  });

  it('does not double a facet that has several vertices within rounding of the plane', () => {
    const turn = rotation(normalize([0.10625268379226327, 0.5692052617669106, 0.9537564294878393]), 1e-9);
    const mesh = moved(meshOf(tetrahedron(2)), compose(translation([1e-12, 0, 0]), turn));
    const { areas } = boundaryMeasures(cut(mesh, ROOT, (size) => size > 0.25));
    expect(areas).toEqual([2, 2, 2, 2 * Math.sqrt(3)].map((area) => expect.closeTo(area, 8)));
  });

  it('makes no negative volume where a bore pokes through its wall', () => {
    const shifted = tube(1.99, 2, 2, 16).map((polygon) =>
      polygon.map(([x, y, z]) => (Math.hypot(x, y) < 1.995 ? [x + 0.0101, y, z] : [x, y, z])),
    );
    const pieces = cut(meshOf(shifted), ROOT, (size) => size > 0.25);
    expect(pieces.every(({ volume }) => volume > 0)).toBe(true);
    // Two sides of the wall are inside out by less than 1e-4, and may be left out of the signed volume.
    const excess = volumeOf(pieces) - 2 * (polygonArea(2, 16) - polygonArea(1.99, 16));
    expect(excess).toBeGreaterThan(-1e-12);
    expect(excess).toBeLessThan(2 * 2 * 0.79 * 1e-4);
    expect(contactClasses(pieces).count).toBe(1);
  });
});

describe('volume rules', () => {
  it.each([1, 5, 7, 9])('integrate every monomial over a tetrahedron with %i points', (count) => {
    const fragments = whole(tetrahedron(1)).map((fragment) => ({ ...fragment, cell: fragment.bounds }));
    for (let index = 0; index < count ** 3; index++) {
      const [i, j, k] = [0, 1, 2].map((axis) => Math.floor(index / count ** axis) % count);
      const exact = (factorial(i) * factorial(j) * factorial(k)) / factorial(i + j + k + 3);
      expect(integrate(fragments, count, (x, y, z) => x ** i * y ** j * z ** k)).toBeCloseTo(exact, 13);
    }
  });

  it.each([
    [5, 13],
    [7, 12],
    [9, 11],
  ])('are the Gauss rule on a box with %i points', (count, digits) => {
    const [cube] = whole(CUBE);
    const weights = fittedWeights({ ...cube, cell: cube.bounds }, count);
    const gauss = gaussRule(count).weights;
    const expected = gauss.flatMap((z) => gauss.flatMap((y) => gauss.map((x) => 8 * x * y * z)));
    expect([...weights]).toEqual(expected.map((weight) => expect.closeTo(weight, digits)));
  });

  it('stay accurate on a tiny corner', () => {
    const size = 2 ** -30;
    const [piece] = splitFragment(whole(tetrahedron(1))[0], 0, 1 - size)[1];
    const tip = [{ ...piece, cell: piece.bounds }];
    expect(integrate(tip, 5, (_, y, z) => y * z ** 2) / (size ** 6 / 360)).toBeCloseTo(1, 11);
  });
});

describe('any grid', () => {
  const number = (min, max) => fc.integer({ min: 0, max: 1e6 }).map((n) => min + ((max - min) * n) / 1e6);
  const triple = (item) => fc.tuple(item, item, item);
  const nudge = fc.constantFrom(0, 0, 0.5, 1e-9, -1e-9, 3e-16, -3e-16, 2e-13, -2e-13, 1e-12);
  const angle = fc.oneof(number(0, 6), fc.constantFrom(0, Math.PI / 2, Math.PI / 4, 1e-9, 1e-13));
  const direction = fc.oneof(triple(number(0.1, 1)), fc.constantFrom([1, 0, 0], [0, 1, 0], [0, 0, 1]));
  const turn = fc.oneof(
    fc.constant(IDENTITY),
    fc.tuple(direction, angle).map(([axis, by]) => rotation(normalize(axis), by)),
  );
  const placement = fc.tuple(triple(nudge), turn).map(([by, map]) => compose(translation(by), map));
  /** Cells are finer on one side of a slanted plane, so that large ones meet small ones. */
  const grading = triple(number(-1, 1)).map(([a, b, c]) => (size, cell) => {
    const [x, y, z] = centreOf(cell);
    return size > (a * x + b * y + c * z > 0 ? 0.5 : 2);
  });
  const options = { seed: 1, numRuns: 40 };

  /** By the divergence theorem, from the triangles that the fragments give back. */
  function enclosedVolume(fragments) {
    let sum = 0;
    for (const { triangles, faceIds } of fragments.map(facetsOf)) {
      faceIds.forEach((_, index) => {
        sum += determinant(...[0, 1, 2].map((corner) => vectorAt(triangles, 3 * index + corner))) / 6;
      });
    }
    return sum;
  }

  it.each([
    ['a cube', CUBE, 8],
    ['a tetrahedron', tetrahedron(3), 4.5],
    ['a hollow box', HOLLOW, 26],
    ['a tube', tube(1, 2, 2, 16), 2 * (polygonArea(2, 16) - polygonArea(1, 16))],
    ['a thin tube', tube(1.99, 2, 2, 24), 2 * (polygonArea(2, 24) - polygonArea(1.99, 24))],
    ['a fork', FORK, 7.5 - 4 * SLOT],
  ])('loses nothing of %s, and keeps it in one piece', (_, polygons, volume) => {
    const integrand = (x, y, z) => (1 + x / 9) ** 4 * (1 - y / 8) ** 3 * (1 + z / 7) ** 4;
    const { areas, lengths } = boundaryMeasures(whole(polygons));
    const property = fc.property(placement, grading, (map, shouldSplit) => {
      const mesh = moved(meshOf(polygons), map);
      const pieces = cut(mesh, ROOT, shouldSplit);
      expect(pieces.every((piece) => piece.volume > 0)).toBe(true);
      expect(volumeOf(pieces)).toBeCloseTo(volume, 10);
      expect(enclosedVolume(pieces)).toBeCloseTo(volume, 6);
      expect(integrate(pieces, 5, integrand)).toBeCloseTo(
        integrate(fragmentsOf(mesh, ROOT), 5, integrand),
        9,
      );
      expect(boundaryMeasures(pieces)).toEqual({
        areas: areas.map((area) => expect.closeTo(area, 7)),
        lengths: lengths.map((length) => expect.closeTo(length, 7)),
      });
      expect(contactClasses(pieces).count).toBe(1);
    });
    fc.assert(property, options);
  });

  it('never joins the prongs of a fork', () => {
    const property = fc.property(placement, (map) => {
      const back = inverse(map);
      const ownPoints = ({ polyhedron: { positions } }) =>
        Array.from({ length: positions.length / 3 }, (_, vertex) =>
          mapPoint(back, vectorAt(positions, vertex)),
        );
      const prongs = cut(moved(meshOf(FORK), map), ROOT, (size) => size > 1).filter((piece) =>
        ownPoints(piece).every(([, , z]) => z > -0.99),
      );
      const { classOf } = contactClasses(prongs);
      const classesWhere = (test) => classOf.filter((_, index) => ownPoints(prongs[index]).some(test));
      const left = classesWhere(([x]) => x < 0.25 + SLOT / 2);
      const right = classesWhere(([x]) => x > 0.25 + SLOT / 2);
      expect(Math.min(left.length, right.length)).toBeGreaterThan(0);
      expect(left.some((label) => right.includes(label))).toBe(false);
    });
    fc.assert(property, options);
  });
});
