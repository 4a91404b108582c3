/** Enough halvings to use up the digits of a double. */
const HALVINGS = 52;

/** Where a condition that holds at `low`, and not at `high`, stops holding. */
export function bisect(low: number, high: number, holds: (t: number) => boolean): number {
  for (let step = 0; step < HALVINGS; step++) {
    const middle = (low + high) / 2;
    if (holds(middle)) low = middle;
    else high = middle;
  }
  return high;
}
