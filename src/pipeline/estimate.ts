import { consecutivePairs, leastBy } from '../core/collections';
import { clamp } from '../math/vector';
import { type Quantity, relativeChange } from './change';

/** What one step gave. */
export interface Reading {
  readonly quantities: readonly Quantity[];
  /** About the relative error of each, from residuals; or empty. */
  readonly indicated: readonly number[];
}

/** The error of the last step, judged by the quantity that is furthest from its limit. */
export interface Estimate {
  readonly name: string;
  /** Relative. */
  readonly error: number;
  /** True if the changes have stopped shrinking, so that there seems to be no limit. */
  readonly isDiverging: boolean;
}

/** Without residuals, each step is taken to leave at least this share of the error. */
const LEAST_RATIO = 0.5;
const LEAST_MEASURED_RATIO = 0.25;
/** Changes that shrink more slowly than this do not add up to anything that could be stated. */
const GREATEST_RATIO = 0.85;
const CHANGES_TO_DIVERGE = 4;
/** A value that does not converge from one side may cross its limit, and hardly change in that step. */
const SHARE_OF_EARLIER_CHANGE = 0.25;

/**
 * If a step leaves a share ρ of the error, what remains after a change d is d ρ / (1 - ρ) (Richardson's
 * extrapolation). ρ is the ratio of the last two indicators, which also see what a local step left alone,
 * or else of the last two changes. Null while there are too few steps.
 */
export function estimateError(history: readonly Reading[], isMonotone: boolean): Estimate | null {
  if (history.length < (isMonotone ? 2 : 3)) return null;
  const [last, previous] = history.toReversed();
  const estimates = last.quantities.map(({ name }, at) => {
    const steps = history.map(({ quantities }) => quantities.find((quantity) => quantity.name === name));
    const changes = consecutivePairs(steps).map(([before, after]) =>
      after ? relativeChange(before, after) : Infinity,
    );
    const [now, before] = [last.indicated[at], previous.indicated[at]];
    if (now === undefined || before === undefined) return { name, ...extrapolate(changes, isMonotone) };
    const ratio = clamp(now / before || 0, LEAST_MEASURED_RATIO, GREATEST_RATIO);
    const error = Math.max(remainderOf(changes[changes.length - 1], ratio), now);
    return { name, error: Math.min(1, error), isDiverging: false };
  });
  return estimates.length > 0
    ? leastBy(estimates, ({ error }) => -error)
    : { name: 'the answer', error: 0, isDiverging: false };
}

function remainderOf(change: number, ratio: number): number {
  return (change * ratio) / (1 - ratio);
}

function extrapolate(changes: readonly number[], isMonotone: boolean): Omit<Estimate, 'name'> {
  const [change, earlier = Infinity] = changes.toReversed();
  const remainder = remainderOf(change, clamp(change / earlier || 0, LEAST_RATIO, GREATEST_RATIO));
  const recent = changes.slice(-CHANGES_TO_DIVERGE);
  return {
    error: Math.min(1, isMonotone ? remainder : Math.max(remainder, SHARE_OF_EARLIER_CHANGE * earlier)),
    isDiverging:
      recent.length === CHANGES_TO_DIVERGE &&
      recent[recent.length - 1] > GREATEST_RATIO ** (recent.length - 1) * recent[0],
  };
}
