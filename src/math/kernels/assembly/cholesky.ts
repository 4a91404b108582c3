// The dense steps of the multifrontal method. A panel is some columns of a lower triangle, stored by column
// from the row of its first diagonal entry down.
import { addScaled, scale } from './iteration';
import { combineOne, projectOne, rowAt, subtractCombination, subtractProjection } from './lanes';
import { at, doubleAt, increase, integerAt } from './memory';
import { addProduct } from './product';

const STRIP = 4;

/** Factorizes a panel in place, by halves (Gustavson 1997). A pivot that is not positive leaves NaN. */
export function factorizePanel(rows: i32, columns: i32, panel: usize, stride: i32): void {
  if (columns <= STRIP) {
    factorizeStrip(rows, columns, panel, stride);
    return;
  }
  const half = (columns / 2 + STRIP - 1) & -STRIP;
  const below = at(panel, half);
  const rest = at(below, half * stride);
  factorizePanel(rows, half, panel, stride);
  addProduct(rows - half, columns - half, half, -1, below, 1, stride, below, 1, stride, rest, stride, true);
  factorizePanel(rows - half, columns - half, rest, stride);
}

function factorizeStrip(rows: i32, columns: i32, panel: usize, stride: i32): void {
  for (let j = 0; j < columns; j++) {
    const column = at(panel, j + j * stride);
    for (let k = 0; k < j; k++) {
      const earlier = at(panel, j + k * stride);
      addScaled(rows - j, -load<f64>(earlier), earlier, column);
    }
    scale(rows - j, 1 / Math.sqrt(load<f64>(column)), column);
  }
}

/**
 * Adds a panel of a child's update matrix to its parent's front. Its row and column i go to row and column
 * `places[i]` of the front, and `origins[j]` is the address at which column j of the front would have row 0.
 */
export function extendAdd(rows: i32, columns: i32, panel: usize, places: usize, origins: usize): void {
  for (let j = 0; j < columns; j++) {
    const source = at(panel, j * rows);
    const target = integerAt(origins, integerAt(places, j)) as usize;
    for (let i = j; i < rows; i++) {
      increase(at(target, integerAt(places, i)), doubleAt(source, i));
    }
  }
}

/** Forward substitution through one panel, for four interleaved vectors with a row for each of the panel's. */
export function substituteForward(rows: i32, columns: i32, panel: usize, x: usize): void {
  for (let first = 0; first < columns; first += STRIP) {
    const end = min(first + STRIP, columns);
    for (let j = first; j < end; j++) {
      const diagonal = at(panel, j + j * rows);
      divideRow(rowAt(x, j), diagonal);
      combineOne(end - j - 1, diagonal + 8, rowAt(x, j), rowAt(x, j + 1));
    }
    subtractCombination(
      rows - end,
      end - first,
      at(panel, end + first * rows),
      rows,
      rowAt(x, first),
      rowAt(x, end),
    );
  }
}

/** The transpose of `substituteForward`. */
export function substituteBackward(rows: i32, columns: i32, panel: usize, x: usize): void {
  for (let first = (columns - 1) & -STRIP; first >= 0; first -= STRIP) {
    const end = min(first + STRIP, columns);
    subtractProjection(
      rows - end,
      end - first,
      at(panel, end + first * rows),
      rows,
      rowAt(x, first),
      rowAt(x, end),
    );
    for (let j = end - 1; j >= first; j--) {
      const diagonal = at(panel, j + j * rows);
      projectOne(end - j - 1, diagonal + 8, rowAt(x, j), rowAt(x, j + 1));
      divideRow(rowAt(x, j), diagonal);
    }
  }
}

function divideRow(row: usize, divisor: usize): void {
  v128.store(row, f64x2.div(v128.load(row), v128.load64_splat(divisor)));
  v128.store(row, f64x2.div(v128.load(row, 16), v128.load64_splat(divisor)), 16);
}

/** Copies the rows of some nodes, `size` rows a node, from four interleaved vectors to a dense list. */
export function gatherNodes(count: i32, nodes: usize, size: i32, x: usize, list: usize): void {
  for (let index = 0; index < count; index++) {
    copyRows(size, rowAt(x, size * integerAt(nodes, index)), rowAt(list, size * index));
  }
}

/** The inverse of `gatherNodes`. */
export function scatterNodes(count: i32, nodes: usize, size: i32, x: usize, list: usize): void {
  for (let index = 0; index < count; index++) {
    copyRows(size, rowAt(list, size * index), rowAt(x, size * integerAt(nodes, index)));
  }
}

function copyRows(count: i32, source: usize, target: usize): void {
  for (let row = 0; row < count; row++) {
    v128.store(rowAt(target, row), v128.load(rowAt(source, row)));
    v128.store(rowAt(target, row), v128.load(rowAt(source, row), 16), 16);
  }
}
