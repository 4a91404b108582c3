import type { Problem } from '../analysis/problem';
import type { Result } from '../analysis/result';
import { maximum, range, sortedBy, sum } from '../core/collections';

/** What the residuals of a result say of its answer. */
export interface Indication {
  /** About the relative error of the energy, or of each frequency asked for. Empty if they cannot tell. */
  readonly errors: readonly number[];
  /** For each element, in proportion to its share of the error. */
  readonly shares: readonly number[];
}

/**
 * Modes that are found beyond those asked for. A mode that is still poorly resolved stands too high in the list,
 * and would otherwise never draw the refinement that brings it down.
 */
export const SPARE_MODES = 3;

/** `indicators` has a list for each solution, spare modes included. */
export function indicationOf(
  indicators: readonly (readonly number[])[],
  result: Result,
  problem: Problem,
): Indication {
  const totals = indicators.map(sum);
  const indication =
    problem.analysis === 'modal'
      ? ofModes(indicators, totals, result.frequencies, problem.modes)
      : { errors: totals, shares: indicators[0] };
  // Probes, and an energy that is nil or has no limit, go by their changes alone.
  const isTelling = problem.probes.length === 0 && !problem.hasEdgeConditions && result.energy !== 0;
  return isTelling ? indication : { ...indication, errors: [] };
}

/** Each mode counts by how far it may yet fall below the last one asked for, squared, so that the worst lead. */
function ofModes(
  indicators: readonly (readonly number[])[],
  totals: readonly number[],
  frequencies: readonly number[],
  count: number,
): Indication {
  const limits = frequencies.map((hertz, mode) => hertz / Math.sqrt(1 + totals[mode]));
  const wanted = frequencies.slice(0, count);
  const highest = maximum(wanted);
  const weights = limits.map(
    (limit, mode) => Math.max(0, Math.min(frequencies[mode], highest) / limit - 1) ** 2 / (totals[mode] || 1),
  );
  const rising = sortedBy(limits, (limit) => limit);
  return {
    errors: wanted.map((hertz, mode) => hertz / rising[mode] - 1),
    shares: range(indicators[0].length).map((element) =>
      sum(weights.map((weight, mode) => weight * indicators[mode][element])),
    ),
  };
}

/** The result without its spare modes. */
export function asAsked(result: Result, { analysis, modes }: Problem): Result {
  if (analysis !== 'modal') return result;
  const { solutions, frequencies } = result.toData();
  return result.with({ solutions: solutions.slice(0, modes), frequencies: frequencies.slice(0, modes) });
}
