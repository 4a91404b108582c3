import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { domainOf, innerBreakpoints, spansOf } from '../../src/spline/basis';
import { arc, line } from '../../src/spline/construct';
import { parameterAt } from '../../src/spline/evaluate';
import { createNurbs } from '../../src/spline/nurbs';
import {
  bezierPieces,
  elevateDegree,
  hRefine,
  insertKnots,
  kRefine,
  pRefine,
  segment,
  unify,
} from '../../src/spline/refine';
import { onUnitDomain } from '../../src/spline/reshape';
import { definitions, expectSameMap, SEEDED } from './samples';

const multiplicities = ({ bases }) => innerBreakpoints(bases[0]).map(({ multiplicity }) => multiplicity);

describe.each([1, 2, 3])('with %i directions, the shape is kept by', (directions) => {
  const splines = definitions(directions).map(createNurbs);
  const direction = fc.nat(directions - 1);
  const runs = { ...SEEDED, numRuns: SEEDED.numRuns / directions };

  test('any sequence of refinements', () => {
    const steps = fc.oneof(
      direction.map((at) => (nurbs) => elevateDegree(nurbs, at, nurbs.bases[at].degree + 2)),
      direction.map(
        (at) => (nurbs) =>
          hRefine(
            nurbs,
            nurbs.bases.map((_, other) => (other === at ? 3 : 1)),
          ),
      ),
      direction.map((at) => (nurbs) => {
        const [start, end] = spansOf(nurbs.bases[at])[0];
        return insertKnots(nurbs, at, new Array(nurbs.bases[at].degree).fill(0.7 * start + 0.3 * end));
      }),
      fc.constant((nurbs) => pRefine(nurbs, 4)),
      fc.constant((nurbs) => kRefine(nurbs, 3, 2)),
    );
    const property = fc.property(splines, fc.array(steps, { minLength: 1, maxLength: 3 }), (nurbs, list) => {
      const refined = list.reduce((current, step) => step(current), nurbs);
      expect(refined.bases.map(domainOf)).toEqual(nurbs.bases.map(domainOf));
      expectSameMap(refined, nurbs);
    });
    fc.assert(property, runs);
  });

  test('a segment', () => {
    const property = fc.property(splines, direction, fc.nat(4), fc.nat(4), (nurbs, at, before, after) => {
      const interval = [before / 10, 1 - after / 10].map((t) => parameterAt(nurbs.bases[at], t));
      const part = segment(nurbs, at, interval);
      domainOf(part.bases[at]).forEach((end, index) => expect(end).toBeCloseTo(interval[index], 12));
      expectSameMap(part, nurbs);
    });
    fc.assert(property, runs);
  });

  test('Bézier pieces', () => {
    const property = fc.property(splines, (nurbs) => {
      const pieces = bezierPieces(nurbs);
      expect(pieces).toHaveLength(nurbs.bases.reduce((count, basis) => count * spansOf(basis).length, 1));
      pieces.forEach((piece) => expectSameMap(piece, nurbs));
    });
    fc.assert(property, runs);
  });
});

test('k-refinement gives smooth knots, and h then p keeps them rough', () => {
  const straight = line([0, 0, 0], [1, 0, 0]);
  expect(multiplicities(kRefine(straight, 3, 3))).toEqual([1, 1]);
  expect(multiplicities(pRefine(hRefine(straight, 3), 3))).toEqual([3, 3]);
});

test('unify gives curves one basis and keeps their shapes', () => {
  const curves = definitions(1).map((definition) => onUnitDomain(createNurbs(definition)));
  const property = fc.property(fc.array(curves, { minLength: 2, maxLength: 3 }), (list) => {
    const unified = unify(list, 0);
    unified.forEach((curve, index) => {
      expect(curve.bases).toEqual(unified[0].bases);
      expectSameMap(curve, list[index]);
    });
  });
  fc.assert(property, SEEDED);
});

test('knots that differ by rounding are unified, and the shapes kept', () => {
  const circle = onUnitDomain(arc([0, 0, 0], [1, 0, 0], [0, 1, 0]));
  const nudged = (offset) => ({
    ...circle,
    bases: [{ degree: 2, knots: circle.bases[0].knots.map((knot) => (knot % 1 ? knot + offset : knot)) }],
  });
  for (const curve of unify([nudged(-1e-15), circle, nudged(1e-15)], 0)) {
    expect(multiplicities(curve)).toEqual([2, 2, 2]);
    expectSameMap(curve, circle);
  }
});

test('close knots of one curve merge into a repeated knot', () => {
  const points = [
    [0, 0],
    [1, 2],
    [2, -1],
    [3, 3],
    [4, 0],
    [5, 1],
  ];
  const curve = createNurbs({ degrees: [3], knots: [[0, 0, 0, 0, 0.5, 0.5 + 1e-14, 1, 1, 1, 1]], points });
  const [merged] = unify([curve], 0);
  expect(multiplicities(merged)).toEqual([2]);
  expectSameMap(merged, curve);
});

test('impossible refinements are refused', () => {
  const straight = line([0, 0, 0], [1, 0, 0]);
  expect(() => insertKnots(straight, 0, [1])).toThrow(/not inside the domain/);
  expect(() => insertKnots(straight, 0, [0.5, 0.5])).toThrow(/tears/);
  expect(() => hRefine(straight, 1.5)).toThrow(/1.5 parts/);
});
