// The kernels again in plain TypeScript: references for the tests, and baselines for the benchmark.

export function addProductTwin(c, a, b, scale = 1, lowerOnly = false) {
  for (let j = 0; j < c.columns; j++) {
    for (let k = 0; k < a.columns; k++) {
      const factor = scale * b.values[k * b.rowStride + j * b.columnStride];
      for (let i = lowerOnly ? j : 0; i < c.rows; i++) {
        c.values[i + j * c.columnStride] += a.values[i * a.rowStride + k * a.columnStride] * factor;
      }
    }
  }
}

export function multiplyTwin({ pattern: { nodeCount, starts, columns }, blockSize, values }, x) {
  const y = new Float64Array(x.length);
  const lanes = x.length / (nodeCount * blockSize);
  for (let node = 0; node < nodeCount; node++) {
    for (let entry = starts[node]; entry < starts[node + 1]; entry++) {
      for (let i = 0; i < blockSize; i++) {
        for (let j = 0; j < blockSize; j++) {
          const value = values[blockSize * (blockSize * entry + i) + j];
          const row = lanes * (blockSize * node + i);
          const column = lanes * (blockSize * columns[entry] + j);
          for (let lane = 0; lane < lanes; lane++) {
            y[row + lane] += value * x[column + lane];
            if (columns[entry] !== node) y[column + lane] += value * x[row + lane];
          }
        }
      }
    }
  }
  return y;
}
