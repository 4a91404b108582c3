/** Plain to see, yet seldom so large that a part passes through itself. */
const VISIBLE_FRACTION = 0.06;

/** A round factor that makes the greatest displacement a visible fraction of a model's diagonal. */
export function visibleFactor(diagonal: number, greatestDisplacement: number): number {
  if (greatestDisplacement === 0) return 1;
  return Number(((VISIBLE_FRACTION * diagonal) / greatestDisplacement).toPrecision(2));
}
