/** 0, and then the sum up to each value. */
export function runningTotals(values: readonly number[]): number[] {
  let total = 0;
  return [0, ...values.map((value) => (total += value))];
}

/** The piecewise linear function through a table with ascending `from`, continued beyond its ends. */
export function lookUp(from: readonly number[], to: readonly number[], value: number): number {
  const at = intervalOf(from, value);
  return to[at] + ((to[at + 1] - to[at]) * (value - from[at])) / (from[at + 1] - from[at]);
}

/** The last interval of an ascending list that starts below a value, or else the first. */
export function intervalOf(ascending: readonly number[], value: number): number {
  let [low, high] = [0, ascending.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (ascending[middle] < value) low = middle;
    else high = middle;
  }
  return low;
}
