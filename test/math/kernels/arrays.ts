/** Values between -1 and 1 with no pattern that a kernel could get right by accident. */
export function noise(length, seed = 1) {
  return Float64Array.from(
    { length },
    (_, index) => (Math.sin(index * 12.9898 + seed * 78.233) * 43758.5453) % 1,
  );
}

/** The largest difference, relative to the largest expected value. */
export function relativeError(actual, expected) {
  let [error, scale] = [actual.length === expected.length ? 0 : Infinity, Number.MIN_VALUE];
  for (let index = 0; index < expected.length; index++) {
    error = Math.max(error, Math.abs(actual[index] - expected[index]));
    scale = Math.max(scale, Math.abs(expected[index]));
  }
  return error / scale;
}

/** The first columns of a positive definite matrix. */
export function dominantPanel(rows, columns) {
  return noise(rows * columns).map((value, index) => (index % (rows + 1) === 0 ? rows : value));
}
