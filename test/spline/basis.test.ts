import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sum } from '../../src/core/collections';
import { basisDerivatives, findSpan, grevilleAbscissae, spansOf } from '../../src/spline/basis';
import { bernstein, binomial } from '../../src/spline/bernstein';
import { createNurbs } from '../../src/spline/nurbs';
import { definitions, gridOf, SEEDED } from './samples';

describe('B-splines', () => {
  const basis = { degree: 2, knots: Float64Array.of(0, 0, 0, 1, 2, 3, 4, 4, 5, 5, 5) };

  test('match examples 2.3 and 2.4 of Piegl and Tiller (1997)', () => {
    expect(findSpan(basis, 2.5)).toBe(4);
    expect(basisDerivatives(basis, 4, 2.5, 0)).toEqual([1 / 8, 6 / 8, 1 / 8]);
    expect(basisDerivatives(basis, 4, 2.5, 1)).toEqual([-1 / 2, 0, 1 / 2]);
    expect(basisDerivatives(basis, 4, 2.5, 2)).toEqual([1, -2, 1]);
    expect(basisDerivatives(basis, 4, 2.5, 3)).toEqual([0, 0, 0]);
  });

  test('have a non-empty span at repeated knots, at the ends and beyond them', () => {
    expect([-1, 0, 4, 5, 6].map((t) => findSpan(basis, t))).toEqual([2, 2, 7, 7, 7]);
    expect(spansOf(basis)).toHaveLength(5);
  });

  test('sum to one, and reproduce t from the Greville abscissae', () => {
    const property = fc.property(definitions(1), (definition) => {
      const curve = createNurbs(definition);
      const [basis] = curve.bases;
      for (const [t] of gridOf(curve)) {
        const span = findSpan(basis, t);
        const values = basisDerivatives(basis, span, t, 0);
        const abscissae = grevilleAbscissae(basis).slice(span - basis.degree);
        expect(sum(values)).toBeCloseTo(1, 13);
        expect(sum(values.map((value, index) => value * abscissae[index]))).toBeCloseTo(t, 12);
      }
    });
    fc.assert(property, SEEDED);
  });

  test('are the Bernstein polynomials on one span', () => {
    expect(binomial(10, 4)).toBe(210);
    bernstein(7, 0.3).forEach((value, k) => {
      expect(value).toBeCloseTo(binomial(7, k) * 0.3 ** k * 0.7 ** (7 - k), 14);
    });
  });
});

describe('createNurbs', () => {
  const valid = {
    degrees: [1],
    knots: [[0, 0, 1, 1]],
    points: [
      [0, 0],
      [1, 0],
    ],
  };

  test.each([
    [{ degrees: [0] }, /degree/],
    [{ degrees: [1, 1] }, /a knot vector for each/],
    [{ knots: [[0, 1, 1]] }, /at least 4 knots/],
    [{ knots: [[0, 1, 0, 1]] }, /not decrease/],
    [{ knots: [[0, 1, 1, 2]] }, /no interval/],
    [{ knots: [[0, 0, 1, 1, 2, 2]] }, /tears/],
    [{ points: [[0, 0]] }, /2 control points, not 1/],
    [
      {
        points: [
          [0, 0],
          [NaN, 0],
        ],
      },
      /finite/,
    ],
    [{ weights: [1] }, /2 weights/],
    [{ weights: [1, 0] }, /positive/],
  ])('refuses %j', (fault, message) => {
    expect(() => createNurbs({ ...valid, ...fault })).toThrow(message);
  });
});
