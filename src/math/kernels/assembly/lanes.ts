// Products of a matrix, stored by column, with four vectors at once. The vectors are interleaved: each row of
// theirs is two registers. Each entry of the matrix is then read once, and nothing has to be packed.
import { at, increasePair, plusProduct } from './memory';

export const LANES = 4;

/** The address of a row of four interleaved vectors. */
export function rowAt(vectors: usize, row: i32): usize {
  return at(vectors, LANES * row);
}

/** Y -= A X. */
export function subtractCombination(
  rows: i32,
  columns: i32,
  a: usize,
  stride: i32,
  x: usize,
  y: usize,
): void {
  let column = 0;
  for (; column + 4 <= columns; column += 4) {
    combineFour(rows, at(a, column * stride), stride, rowAt(x, column), y);
  }
  for (; column < columns; column++) {
    combineOne(rows, at(a, column * stride), rowAt(x, column), y);
  }
}

/** X -= Aᵀ Y. */
export function subtractProjection(rows: i32, columns: i32, a: usize, stride: i32, x: usize, y: usize): void {
  let column = 0;
  for (; column + 4 <= columns; column += 4) {
    projectFour(rows, at(a, column * stride), stride, rowAt(x, column), y);
  }
  for (; column < columns; column++) {
    projectOne(rows, at(a, column * stride), rowAt(x, column), y);
  }
}

export function combineOne(rows: i32, a: usize, x: usize, y: usize): void {
  const low = f64x2.neg(v128.load(x));
  const high = f64x2.neg(v128.load(x, 16));
  for (let row = 0; row < rows; row++) {
    const entry = v128.load64_splat(at(a, row));
    increasePair(rowAt(y, row), f64x2.mul(entry, low));
    increasePair(rowAt(y, row) + 16, f64x2.mul(entry, high));
  }
}

function combineFour(rows: i32, a: usize, stride: i32, x: usize, y: usize): void {
  const low0 = v128.load(x);
  const high0 = v128.load(x, 16);
  const low1 = v128.load(x, 32);
  const high1 = v128.load(x, 48);
  const low2 = v128.load(x, 64);
  const high2 = v128.load(x, 80);
  const low3 = v128.load(x, 96);
  const high3 = v128.load(x, 112);
  for (const end = at(a, rows); a < end; a += 8, y += 32) {
    let entry = v128.load64_splat(a);
    let low = f64x2.mul(entry, low0);
    let high = f64x2.mul(entry, high0);
    entry = v128.load64_splat(at(a, stride));
    low = plusProduct(low, entry, low1);
    high = plusProduct(high, entry, high1);
    entry = v128.load64_splat(at(a, 2 * stride));
    low = plusProduct(low, entry, low2);
    high = plusProduct(high, entry, high2);
    entry = v128.load64_splat(at(a, 3 * stride));
    low = plusProduct(low, entry, low3);
    high = plusProduct(high, entry, high3);
    subtractRow(y, low, high);
  }
}

export function projectOne(rows: i32, a: usize, x: usize, y: usize): void {
  let low = f64x2.splat(0);
  let high = low;
  for (let row = 0; row < rows; row++) {
    const entry = v128.load64_splat(at(a, row));
    low = plusProduct(low, entry, v128.load(rowAt(y, row)));
    high = plusProduct(high, entry, v128.load(rowAt(y, row), 16));
  }
  subtractRow(x, low, high);
}

function projectFour(rows: i32, a: usize, stride: i32, x: usize, y: usize): void {
  let low0 = f64x2.splat(0);
  let low1 = low0;
  let low2 = low0;
  let low3 = low0;
  let high0 = low0;
  let high1 = low0;
  let high2 = low0;
  let high3 = low0;
  for (const end = at(a, rows); a < end; a += 8, y += 32) {
    const low = v128.load(y);
    const high = v128.load(y, 16);
    let entry = v128.load64_splat(a);
    low0 = plusProduct(low0, entry, low);
    high0 = plusProduct(high0, entry, high);
    entry = v128.load64_splat(at(a, stride));
    low1 = plusProduct(low1, entry, low);
    high1 = plusProduct(high1, entry, high);
    entry = v128.load64_splat(at(a, 2 * stride));
    low2 = plusProduct(low2, entry, low);
    high2 = plusProduct(high2, entry, high);
    entry = v128.load64_splat(at(a, 3 * stride));
    low3 = plusProduct(low3, entry, low);
    high3 = plusProduct(high3, entry, high);
  }
  subtractRow(x, low0, high0);
  subtractRow(x + 32, low1, high1);
  subtractRow(x + 64, low2, high2);
  subtractRow(x + 96, low3, high3);
}

function subtractRow(row: usize, low: v128, high: v128): void {
  v128.store(row, f64x2.sub(v128.load(row), low));
  v128.store(row, f64x2.sub(v128.load(row, 16), high), 16);
}
