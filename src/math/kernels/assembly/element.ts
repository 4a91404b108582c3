// The functions of one element at its quadrature points. A "table" holds, for each point of a rule, the
// values of the functions of one direction and then their slopes. A "basis" holds, for each point of the
// element, four rows: the values of its functions, and their slopes along each local direction.
// A "frame" is twelve numbers: the position of a point, and its tangent along each local direction.
import { at, doubleAt, plusProduct } from './memory';

/** The basis of a tensor product on a grid of points, the first direction running fastest in both. */
export function tabulateProduct(
  uTable: usize,
  uCount: i32,
  uPoints: i32,
  vTable: usize,
  vCount: i32,
  vPoints: i32,
  wTable: usize,
  wCount: i32,
  wPoints: i32,
  basis: usize,
): void {
  for (let w = 0; w < wPoints; w++) {
    for (let v = 0; v < vPoints; v++) {
      for (let u = 0; u < uPoints; u++) {
        const uRow = at(uTable, 2 * uCount * u);
        const vRow = at(vTable, 2 * vCount * v);
        const wRow = at(wTable, 2 * wCount * w);
        tabulatePoint(uRow, uCount, vRow, vCount, wRow, wCount, basis);
        basis = at(basis, 4 * uCount * vCount * wCount);
      }
    }
  }
}

/** The same at scattered points, for each of which every table has an entry. */
export function tabulateScattered(
  uTable: usize,
  uCount: i32,
  vTable: usize,
  vCount: i32,
  wTable: usize,
  wCount: i32,
  points: i32,
  basis: usize,
): void {
  for (let point = 0; point < points; point++) {
    const uRow = at(uTable, 2 * uCount * point);
    const vRow = at(vTable, 2 * vCount * point);
    const wRow = at(wTable, 2 * wCount * point);
    tabulatePoint(uRow, uCount, vRow, vCount, wRow, wCount, at(basis, 4 * uCount * vCount * wCount * point));
  }
}

function tabulatePoint(
  uRow: usize,
  uCount: i32,
  vRow: usize,
  vCount: i32,
  wRow: usize,
  wCount: i32,
  target: usize,
): void {
  const count = uCount * vCount * wCount;
  for (let k = 0; k < wCount; k++) {
    for (let j = 0; j < vCount; j++) {
      const across = doubleAt(vRow, j) * doubleAt(wRow, k);
      const alongV = doubleAt(vRow, vCount + j) * doubleAt(wRow, k);
      const alongW = doubleAt(vRow, j) * doubleAt(wRow, wCount + k);
      for (let i = 0; i < uCount; i++) {
        const value = doubleAt(uRow, i);
        store<f64>(target, value * across);
        store<f64>(at(target, count), doubleAt(uRow, uCount + i) * across);
        store<f64>(at(target, 2 * count), value * alongV);
        store<f64>(at(target, 3 * count), value * alongW);
        target += 8;
      }
    }
  }
}

/** Replaces each N_i of a basis with w_i N_i / W, where W = Σ w_j N_j, and its slopes to match. */
export function rationalize(count: i32, points: i32, weights: usize, basis: usize): void {
  for (let point = 0; point < points; point++) {
    const values = at(basis, 4 * count * point);
    const uSlopes = at(values, count);
    const vSlopes = at(uSlopes, count);
    const wSlopes = at(vSlopes, count);
    let total = 0.0;
    let uTotal = 0.0;
    let vTotal = 0.0;
    let wTotal = 0.0;
    for (let i = 0; i < count; i++) {
      const weight = doubleAt(weights, i);
      total += weight * doubleAt(values, i);
      uTotal += weight * doubleAt(uSlopes, i);
      vTotal += weight * doubleAt(vSlopes, i);
      wTotal += weight * doubleAt(wSlopes, i);
    }
    const reciprocal = 1 / total;
    for (let i = 0; i < count; i++) {
      const factor = doubleAt(weights, i) * reciprocal;
      const value = factor * doubleAt(values, i);
      const share = value * reciprocal;
      store<f64>(at(values, i), value);
      store<f64>(at(uSlopes, i), factor * doubleAt(uSlopes, i) - share * uTotal);
      store<f64>(at(vSlopes, i), factor * doubleAt(vSlopes, i) - share * vTotal);
      store<f64>(at(wSlopes, i), factor * doubleAt(wSlopes, i) - share * wTotal);
    }
  }
}

/** The frame of each point, from control points of three numbers each. A planar frame has z as its third tangent. */
export function mapPoints(
  count: i32,
  points: i32,
  dimension: i32,
  basis: usize,
  net: usize,
  frames: usize,
): void {
  for (let point = 0; point < points; point++) {
    const frame = at(frames, 12 * point);
    combineTwoRows(count, at(basis, 4 * point * count), net, frame);
    combineTwoRows(count, at(basis, (4 * point + 2) * count), net, at(frame, 6));
    if (dimension === 2) store<f64>(at(frame, 11), 1);
  }
}

function combineTwoRows(count: i32, rows: usize, net: usize, target: usize): void {
  let firstPair = f64x2.splat(0);
  let secondPair = firstPair;
  let firstZ = 0.0;
  let secondZ = 0.0;
  for (let i = 0; i < count; i++) {
    const pair = v128.load(at(net, 3 * i));
    const z = doubleAt(net, 3 * i + 2);
    const first = doubleAt(rows, i);
    const second = doubleAt(rows, count + i);
    firstPair = plusProduct(firstPair, pair, f64x2.splat(first));
    secondPair = plusProduct(secondPair, pair, f64x2.splat(second));
    firstZ += first * z;
    secondZ += second * z;
  }
  v128.store(target, firstPair);
  store<f64>(at(target, 2), firstZ);
  v128.store(at(target, 3), secondPair);
  store<f64>(at(target, 5), secondZ);
}

/** The signed minor of J that leaves out one tangent and one axis. */
function cofactor(frame: usize, direction: i32, axis: i32): f64 {
  const a = at(frame, 3 + 3 * ((direction + 1) % 3));
  const b = at(frame, 3 + 3 * ((direction + 2) % 3));
  const next = (axis + 1) % 3;
  const last = (axis + 2) % 3;
  return doubleAt(a, next) * doubleAt(b, last) - doubleAt(a, last) * doubleAt(b, next);
}

/** det J of a frame. */
export function jacobianOf(frame: usize): f64 {
  let jacobian = 0.0;
  for (let axis = 0; axis < 3; axis++) {
    jacobian += doubleAt(frame, 3 + axis) * cofactor(frame, 0, axis);
  }
  return jacobian;
}

/** The gradients of a basis, by point, then function, then axis. */
export function transformSlopes(
  count: i32,
  points: i32,
  dimension: i32,
  basis: usize,
  frames: usize,
  gradients: usize,
): void {
  for (let point = 0; point < points; point++) {
    const frame = at(frames, 12 * point);
    const reciprocal = 1 / jacobianOf(frame);
    const slopes = at(basis, (4 * point + 1) * count);
    for (let axis = 0; axis < dimension; axis++) {
      const u = reciprocal * cofactor(frame, 0, axis);
      const v = reciprocal * cofactor(frame, 1, axis);
      const w = reciprocal * cofactor(frame, 2, axis);
      const target = at(gradients, dimension * count * point + axis);
      for (let i = 0; i < count; i++) {
        const sum =
          u * doubleAt(slopes, i) + v * doubleAt(slopes, count + i) + w * doubleAt(slopes, 2 * count + i);
        store<f64>(at(target, dimension * i), sum);
      }
    }
  }
}

/** Multiplies each column of a matrix by its own factor, into a matrix whose columns lie end to end. */
export function scaleColumns(
  rows: i32,
  columns: i32,
  source: usize,
  columnStride: i32,
  factors: usize,
  target: usize,
): void {
  for (let column = 0; column < columns; column++) {
    const from = at(source, column * columnStride);
    const to = at(target, column * rows);
    const factor = v128.load64_splat(at(factors, column));
    for (let row = 0; row + 1 < rows; row += 2) {
      v128.store(at(to, row), f64x2.mul(factor, v128.load(at(from, row))));
    }
    store<f64>(at(to, rows - 1), doubleAt(factors, column) * doubleAt(from, rows - 1));
  }
}

/** Replaces each block P = ∫ ∇N_i ∇N_jᵀ of a lower triangle with the stiffness λ P + μ Pᵀ + μ tr P I. */
export function applyHookesLaw(count: i32, dimension: i32, lambda: f64, mu: f64, matrix: usize): void {
  const stride = count * dimension;
  for (let j = 0; j < count; j++) {
    for (let i = j; i < count; i++) {
      const block = at(matrix, dimension * (i + stride * j));
      let trace = 0.0;
      for (let a = 0; a < dimension; a++) {
        trace += doubleAt(block, a + stride * a);
      }
      for (let a = 0; a < dimension; a++) {
        const diagonal = at(block, a + stride * a);
        store<f64>(diagonal, (lambda + mu) * load<f64>(diagonal) + mu * trace);
        for (let b = 0; b < a; b++) {
          const lower = doubleAt(block, a + stride * b);
          const upper = i === j ? lower : doubleAt(block, b + stride * a);
          store<f64>(at(block, a + stride * b), lambda * lower + mu * upper);
          store<f64>(at(block, b + stride * a), lambda * upper + mu * lower);
        }
      }
    }
  }
}
