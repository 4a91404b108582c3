import { range } from '../core/collections';
import { type Basis, blossoms, findSpan, functionCount } from './basis';

/** One new coefficient, as a combination of consecutive old ones. */
export interface Row {
  readonly first: number;
  readonly factors: readonly number[];
}

interface Net {
  readonly bases: readonly Basis[];
  readonly points: Float64Array;
}

/**
 * The Oslo algorithm (Cohen, Lyche and Riesenfeld 1980). `fine` has the degree of `coarse`, and all
 * of its knots inside its own domain, which may be smaller: so this also cuts, clamps and extracts.
 */
export function insertionRows(coarse: Basis, fine: Basis): Row[] {
  return range(functionCount(fine)).map((index) => {
    // Looking from the middle of a fine span forgives a knot that was merged with a close neighbour.
    const fineSpan = findSpan(fine, fine.knots[index]);
    const span = findSpan(coarse, (fine.knots[fineSpan] + fine.knots[fineSpan + 1]) / 2);
    const args = fine.knots.subarray(index + 1, index + fine.degree + 1);
    return { first: span - coarse.degree, factors: blossoms(coarse, span, args) };
  });
}

/**
 * Raises the degree by one. The raised blossom is the mean of the old blossom over the ways to
 * leave one argument out (Cohen, Lyche and Schumaker 1986).
 */
export function elevationRows(coarse: Basis, raised: Basis): Row[] {
  return range(functionCount(raised)).map((index) => {
    const span = findSpan(coarse, raised.knots[index]);
    const args = raised.knots.subarray(index + 1, index + raised.degree + 1);
    const factors = new Array<number>(raised.degree).fill(0);
    for (const omitted of args.keys()) {
      const others = args.filter((_, position) => position !== omitted);
      for (const [position, value] of blossoms(coarse, span, others).entries()) {
        factors[position] += value / raised.degree;
      }
    }
    return { first: span - coarse.degree, factors };
  });
}

/** Combines a net's layers along one direction into the layers of a new basis. */
export function applyRows(net: Net, direction: number, basis: Basis, rows: readonly Row[]): Net {
  const layerLength = net.bases
    .slice(0, direction)
    .reduce((length, before) => length * functionCount(before), 4);
  const oldCount = functionCount(net.bases[direction]);
  const stackCount = net.points.length / (layerLength * oldCount);
  const points = new Float64Array(stackCount * rows.length * layerLength);
  for (let stack = 0; stack < stackCount; stack++) {
    rows.forEach(({ first, factors }, row) => {
      const target = (stack * rows.length + row) * layerLength;
      for (let term = 0; term < factors.length; term++) {
        const source = (stack * oldCount + first + term) * layerLength;
        for (let entry = 0; entry < layerLength; entry++) {
          points[target + entry] += factors[term] * net.points[source + entry];
        }
      }
    });
  }
  return { bases: net.bases.with(direction, basis), points };
}
