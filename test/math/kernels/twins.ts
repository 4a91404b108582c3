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

export function factorizePanelTwin(rows, columns, panel) {
  for (let j = 0; j < columns; j++) {
    for (let k = 0; k < j; k++) {
      const factor = panel[j + k * rows];
      for (let i = j; i < rows; i++) {
        panel[i + j * rows] -= factor * panel[i + k * rows];
      }
    }
    const root = Math.sqrt(panel[j + j * rows]);
    for (let i = j; i < rows; i++) {
      panel[i + j * rows] /= root;
    }
  }
}

export function substituteForwardTwin(rows, columns, panel, x) {
  for (let j = 0; j < columns; j++) {
    for (let lane = 0; lane < 4; lane++) {
      const value = (x[4 * j + lane] /= panel[j + j * rows]);
      for (let i = j + 1; i < rows; i++) {
        x[4 * i + lane] -= panel[i + j * rows] * value;
      }
    }
  }
}

export function substituteBackwardTwin(rows, columns, panel, x) {
  for (let j = columns - 1; j >= 0; j--) {
    for (let lane = 0; lane < 4; lane++) {
      let value = x[4 * j + lane];
      for (let i = j + 1; i < rows; i++) {
        value -= panel[i + j * rows] * x[4 * i + lane];
      }
      x[4 * j + lane] = value / panel[j + j * rows];
    }
  }
}

/** `front` is square, of `frontRows` rows. */
export function extendAddTwin(rows, columns, panel, places, front, frontRows) {
  for (let j = 0; j < columns; j++) {
    for (let i = j; i < rows; i++) {
      front[places[i] + places[j] * frontRows] += panel[i + j * rows];
    }
  }
}

/** (D + L) x, or its transpose, which the Gauss-Seidel sweeps invert. */
export function multiplyTriangleTwin(matrix, x, isLower) {
  const nodeOf = (unknown) => Math.floor(unknown / matrix.blockSize);
  const isInside = (row, column) => (isLower ? nodeOf(column) <= nodeOf(row) : nodeOf(column) >= nodeOf(row));
  return x.map((_, row) =>
    x.reduce((sum, value, column) => sum + (isInside(row, column) ? matrix.get(row, column) * value : 0), 0),
  );
}
