import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { certify, describeFailure } from '../../src/bezier/certificate';
import { cartesianProduct, minimum, range, sum } from '../../src/core/collections';
import { compose, rotation, scaling, translation } from '../../src/math/affine';
import { add, AXES, determinant, normalize } from '../../src/math/vector';
import { coons, extrude } from '../../src/spline/construct';
import { frameAt } from '../../src/spline/evaluate';
import { jacobianOf, jacobianSign } from '../../src/spline/jacobian-sign';
import { reverse, sideOf, transformNurbs } from '../../src/spline/reshape';
import { cuboid, quarterRing, wedge } from '../analysis/shapes';
import { bezier, meshOf } from './samples';

function jacobianAt(map, local) {
  const [u, v, w = AXES[2]] = frameAt(map, local).tangents;
  return determinant(u, v, w);
}

function leastSample(map, parts = 20) {
  const grid = cartesianProduct(map.bases.map(() => range(parts + 1).map((at) => at / parts)));
  return minimum(grid.map((local) => jacobianAt(map, local)));
}

/** The Coons volume of a tricubic cube of side 3, after the four inner points of some sides have moved. */
function coonsCube(moves) {
  const cube = bezier([3, 3, 3], (...index) => {
    const sides = index.flatMap((at, direction) => (at % 3 === 0 ? [2 * direction + at / 3] : []));
    return sides.length === 1 && moves[sides[0]] ? add(index, moves[sides[0]]) : index;
  });
  return coons(range(6).map((side) => sideOf(cube, side)));
}

const folded = coonsCube({ 0: [2, 0, 0], 1: [-1, 0, 0], 4: [-2, 0, -2] });
const dented = coonsCube({ 4: [0, 0, 5] });

/** x is a cubic in u with the derivative (u - place)² + least, which is therefore det J. */
function pinched(place, least) {
  const slopes = [place ** 2, place * (place - 1), (1 - place) ** 2].map((slope) => slope + least);
  return bezier([3, 1, 1], (i, j, k) => [sum(slopes.slice(0, i)) / 3, j, k]);
}

describe('the Bernstein coefficients of det J', () => {
  test('are all 27 on a cube of side 3', () => {
    const { coefficients } = jacobianOf(coonsCube({})).jacobian;
    coefficients.forEach((coefficient) => expect(coefficient).toBeCloseTo(27, 10));
  });

  // An inner point of a side moves 1/16 of that side's area with it: 27 + 9 (-2 - 1 + 2) / 4.
  test('number 729 on a tricubic, and their mean is its volume', () => {
    const { coefficients, size } = jacobianOf(folded).jacobian;
    expect(size).toEqual([9, 9, 9]);
    expect(coefficients).toHaveLength(729);
    expect(sum([...coefficients]) / 729).toBeCloseTo(24.75, 10);
  });
});

describe('a polynomial map', () => {
  test('is folded where det J is negative, and the place is given', () => {
    expect(leastSample(folded)).toBeCloseTo(-8.99, 2);
    const sign = jacobianSign(folded);
    expect(sign.verdict).toBe('folded');
    expect(jacobianAt(folded, sign.local)).toBeLessThan(0);
  });

  test('is not folded merely because a coefficient is negative', () => {
    expect(minimum(jacobianOf(dented).jacobian.coefficients)).toBeCloseTo(-6.06, 2);
    expect(leastSample(dented)).toBeCloseTo(1.69, 2);
    expect(jacobianSign(dented).verdict).toBe('positive');
  });

  test('is found folded in a layer that sampling misses', () => {
    const map = pinched(0.3217, -1e-8);
    expect(leastSample(map)).toBeGreaterThan(0);
    const { verdict, local } = jacobianSign(map);
    expect(verdict).toBe('folded');
    expect(Math.abs(local[0] - 0.3217)).toBeLessThan(1e-4);
    expect(jacobianSign(pinched(0.3217, 1e-8)).verdict).toBe('positive');
  });

  test.each([1 / 3, 0.5, 0.3217, 0.9])(
    'is undecided, not folded, if det J touches zero inside at u = %f',
    (place) => {
      const { verdict, local } = jacobianSign(pinched(place, 0));
      expect(verdict).toBe('undecided');
      expect(local[0]).toBeCloseTo(place, 3);
    },
  );

  test('may vanish on its boundary, but not throughout', () => {
    expect(jacobianSign(pinched(0, 0)).verdict).toBe('singular');
    expect(jacobianSign(bezier([1, 1, 1], (i, j, k) => [i + k, j, 0])).verdict).toBe('undecided');
  });

  test.each([1e-6, 1, 1e6])('gets the same verdicts turned, moved and scaled by %f', (factor) => {
    const turn = compose(translation([300, -200, 100]), rotation(normalize([1, 2, 3]), 0.7));
    const verdictOf = (map) => jacobianSign(transformNurbs(map, compose(scaling(factor), turn))).verdict;
    expect([folded, dented, pinched(0, 0)].map(verdictOf)).toEqual(['folded', 'positive', 'singular']);
  });
});

describe('a rational map', () => {
  test('is positive on a quarter of a tube, and folded once turned inside out', () => {
    const tube = extrude(quarterRing([1], [2]), [0, 0, 1]);
    const [right, left] =
      jacobianAt(tube, [0.5, 0.5, 0.5]) > 0 ? [tube, reverse(tube)] : [reverse(tube), tube];
    expect(jacobianSign(right).verdict).toBe('positive');
    expect(jacobianSign(left).verdict).toBe('folded');
  });

  test('can be folded by its weights alone', () => {
    expect(jacobianSign(bezier([3, 1, 1], (i, j, k) => [[0, 0.9, 0.1, 1][i], j, k])).verdict).toBe(
      'positive',
    );
    const heavy = bezier(
      [3, 1, 1],
      (i, j, k) => [[0, 0.9, 0.1, 1][i], j, k],
      (i) => (i % 3 === 0 ? 1 : 10),
    );
    expect(leastSample(heavy)).toBeLessThan(0);
    expect(jacobianSign(heavy).verdict).toBe('folded');
  });

  test.each([2, 3])('in %i dimensions gets a verdict that samples of det J bear out', (dimension) => {
    const count = 3 ** dimension;
    const numbers = (length) =>
      fc.array(fc.integer({ min: -100, max: 100 }), { minLength: length, maxLength: length });
    const seen = new Set();
    const property = fc.property(
      numbers(3 * count),
      numbers(count),
      fc.integer({ min: 1, max: 6 }),
      (moves, weights, reach) => {
        const idOf = (i, j, k = 0) => i + 3 * j + 9 * k;
        const map = bezier(
          Array(dimension).fill(2),
          (...index) =>
            range(3).map((axis) =>
              axis < dimension ? index[axis] + (reach * moves[3 * idOf(...index) + axis]) / 1000 : 0,
            ),
          (...index) => 2 ** (weights[idOf(...index)] / 100),
        );
        const { verdict, local } = jacobianSign(map);
        seen.add(verdict);
        if (verdict === 'folded') expect(jacobianAt(map, local)).toBeLessThan(0);
        else expect(leastSample(map, 8)).toBeGreaterThan(0);
      },
    );
    fc.assert(property, { numRuns: 60, seed: 1 });
    expect([...seen].sort()).toEqual(['folded', 'positive']);
  });
});

describe('the certificate of a mesh', () => {
  test('gives the sine of a shear as the least scaled Jacobian', () => {
    const sheared = bezier([1, 1, 1], (i, j, k) => [5 * i + j * Math.sqrt(3), j, 7 * k]);
    const { minScaledJacobian, ...verdict } = certify(meshOf(cuboid([1, 2, 3]), sheared));
    expect(verdict).toEqual({ certified: true, folds: [], undecided: [], singularities: [] });
    expect(minScaledJacobian).toBeCloseTo(0.5, 12);
  });

  test('holds for a block that touches an axis, and lists a place on that axis', () => {
    const sector = wedge(2, 3, [0, Math.PI / 2]);
    const rightHanded = jacobianAt(sector, [0.5, 0.5, 0.5]) > 0 ? sector : reverse(sector);
    const { certified, singularities, minScaledJacobian } = certify(meshOf(rightHanded));
    expect(certified).toBe(true);
    expect(singularities.map(({ point: [x, y] }) => Math.hypot(x, y))).toEqual([0]);
    expect(minScaledJacobian).toBeCloseTo(1, 9);
  });

  test('keeps folded and undecided elements apart', () => {
    const certificate = certify(meshOf(dented, pinched(1 / 3, 0), folded));
    expect(certificate).toMatchObject({ certified: false, folds: [{ patch: 2 }], undecided: [{ patch: 1 }] });
    expect(certificate.minScaledJacobian).toBeLessThan(0);
    expect(describeFailure(certificate)).toMatch(/^it is folded at \(.*\) in block 2$/);
  });

  test('fails on an undecided element, without calling it folded', () => {
    const certificate = certify(meshOf(pinched(1 / 3, 0)));
    expect(certificate).toMatchObject({ certified: false, folds: [] });
    expect(describeFailure(certificate)).toMatch(/could not be decided/);
  });
});
