import { expect } from 'vitest';
import { cartesianProduct, range } from '../../src/core/collections';
import { TrivarError } from '../../src/core/error';
import { IDENTITY } from '../../src/math/affine';
import { distance } from '../../src/math/vector';
import { extrude, line, revolve } from '../../src/spline/construct';
import { parameterAt, pointAt } from '../../src/spline/evaluate';
import { elevateDegree, insertKnots, segment } from '../../src/spline/refine';
import { mapControlPoints, onUnitDomain, permute, reverse } from '../../src/spline/reshape';
import { quarterRing } from '../analysis/shapes';

export const text = (bytes) => new TextDecoder().decode(bytes);

/** A quarter of a tube with radii 1 and 2 and height 3, of degrees 1, 2 and 3 and with 3 × 5 × 4 control points. */
export const UNEQUAL = insertKnots(
  insertKnots(elevateDegree(onUnitDomain(extrude(quarterRing([1], [2]), [0, 0, 3])), 2, 3), 0, [0.3]),
  1,
  [0.2, 0.7],
);
export const UNEQUAL_VOLUME = (9 * Math.PI) / 4;

/** The 48 ways to permute and reverse the directions of a volume. */
export const TURNS = cartesianProduct([
  [
    [0, 1, 2],
    [1, 2, 0],
    [2, 0, 1],
    [0, 2, 1],
    [2, 1, 0],
    [1, 0, 2],
  ],
  range(8),
]).map(
  ([order, mask]) =>
    (patch) =>
      range(3).reduce(
        (turned, at) => (mask & (1 << at) ? reverse(turned, at) : turned),
        permute(patch, order),
      ),
);

/** The same solid as two patches, one above the other, with the upper one turned. */
export function twoPatches(turn) {
  return [segment(UNEQUAL, 2, [0, 0.4]), turn(segment(UNEQUAL, 2, [0.4, 1]))];
}

/** One patch that closes on itself about z, with height 1. It collapses on the axis if `inner` is 0. */
export function ring(inner, outer) {
  const section = extrude(line([inner, 0, 0], [outer, 0, 0]), [0, 0, 1]);
  return revolve(
    section,
    IDENTITY,
    range(5).map((quarter) => (quarter * Math.PI) / 2),
  );
}

export function moved(patch, [dx, dy, dz]) {
  return mapControlPoints(patch, ([x, y, z]) => [x + dx, y + dy, z + dz]);
}

export function expectSameMap(actual, expected) {
  for (const fractions of cartesianProduct(expected.bases.map(() => [0, 0.15, 0.6, 1]))) {
    const [found, wanted] = [actual, expected].map((patch) =>
      pointAt(
        patch,
        patch.bases.map((basis, at) => parameterAt(basis, fractions[at])),
      ),
    );
    expect(distance(found, wanted)).toBeLessThan(1e-13);
  }
}

/** Cuts a file short at each of its words, and replaces each: the outcome must be a result or a clear error. */
export function expectOnlyClearErrors(read, source, step = 1) {
  const words = [...source.matchAll(/[^\s<>"[\]]+/g)].filter((_, at) => at % step === 0);
  const replacements = ['0', '-1', '99999999999', '1e300', 'x', ''];
  let refusals = 0;
  for (const [at, { index, 0: word }] of words.entries()) {
    const [before, after] = [source.slice(0, index), source.slice(index + word.length)];
    const replaced = (at < 40 ? replacements : [replacements[at % replacements.length]]).map(
      (other) => before + other + after,
    );
    for (const damaged of [before, ...replaced]) {
      try {
        read(damaged);
      } catch (error) {
        expect(error, `${error.stack}\n${damaged}`).toBeInstanceOf(TrivarError);
        refusals++;
      }
    }
  }
  expect(refusals).toBeGreaterThan(words.length);
}
