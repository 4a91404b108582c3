// Assembly as a textbook does it, in plain TypeScript: a loop over Gauss points around a loop over pairs of
// functions. It is no straw man: it caches its tables, allocates nothing in its loops, computes one triangle
// only and uses the closed form of isotropic stiffness.
import type { BezierMesh, ElementBasis, Extraction } from '../../src/bezier/mesh';
import { range, sum } from '../../src/core/collections';
import { gaussRule, type Rule } from '../../src/math/quadrature';
import type { SparseMatrix } from '../../src/math/sparse/matrix';
import { findEntry } from '../../src/math/sparse/pattern';
import { bernstein } from '../../src/spline/bernstein';

export const [LAMBDA, MU] = [1.5, 1];

/** Adds the Laplacian to a scalar matrix, or the stiffness to one of 3 x 3 blocks. All degrees must be equal. */
export function assembleByGaussLoop(mesh: BezierMesh, matrix: SparseMatrix): void {
  const order = mesh.geometry.elements[0].factors[0].degree + 1;
  const [rule, count] = [gaussRule(order), order ** 3];
  const tables = new Map<Extraction, number[][][]>();
  const gradients = new Float64Array(3 * count);
  const values = new Float64Array(count);
  const element = new Float64Array((matrix.blockSize * count) ** 2);
  const accumulate = matrix.blockSize === 1 ? addLaplacian : addStiffness;
  for (const basis of mesh.geometry.elements) {
    const [u, v, w] = basis.factors.map((factor) => {
      if (!tables.has(factor)) tables.set(factor, tabulate(factor, rule));
      return tables.get(factor);
    });
    element.fill(0);
    for (let k = 0; k < order; k++) {
      for (let j = 0; j < order; j++) {
        for (let i = 0; i < order; i++) {
          rationalSlopes(basis, u[i], v[j], w[k], values, gradients);
          const jacobian = toGradients(mesh, basis, gradients);
          accumulate(
            element,
            gradients,
            count,
            jacobian * rule.weights[i] * rule.weights[j] * rule.weights[k],
          );
        }
      }
    }
    scatter(matrix, basis.ids, element);
  }
}

function tabulate({ degree, matrix }: Extraction, rule: Rule): number[][][] {
  const extract = (row: number[]) =>
    range(degree + 1).map((i) => sum(row.map((value, j) => matrix[i * (degree + 1) + j] * value)));
  return rule.points.map((t) => [extract(bernstein(degree, t)), extract(bernstein(degree, t, 1))]);
}

function rationalSlopes(
  { weights }: ElementBasis,
  u: number[][],
  v: number[][],
  w: number[][],
  values: Float64Array,
  slopes: Float64Array,
): void {
  const order = u[0].length;
  let [local, total, uTotal, vTotal, wTotal] = [0, 0, 0, 0, 0];
  for (let k = 0; k < order; k++) {
    for (let j = 0; j < order; j++) {
      for (let i = 0; i < order; i++, local++) {
        const weight = weights ? weights[local] : 1;
        total += values[local] = weight * u[0][i] * v[0][j] * w[0][k];
        uTotal += slopes[3 * local] = weight * u[1][i] * v[0][j] * w[0][k];
        vTotal += slopes[3 * local + 1] = weight * u[0][i] * v[1][j] * w[0][k];
        wTotal += slopes[3 * local + 2] = weight * u[0][i] * v[0][j] * w[1][k];
      }
    }
  }
  const reciprocal = 1 / total;
  for (local = 0; local < values.length; local++) {
    const value = values[local] * reciprocal;
    slopes[3 * local] = (slopes[3 * local] - value * uTotal) * reciprocal;
    slopes[3 * local + 1] = (slopes[3 * local + 1] - value * vTotal) * reciprocal;
    slopes[3 * local + 2] = (slopes[3 * local + 2] - value * wTotal) * reciprocal;
  }
}

const [map, cofactors] = [new Float64Array(9), new Float64Array(9)];

/** Turns slopes into gradients, and returns det J. */
function toGradients({ controlPoints }: BezierMesh, { ids }: ElementBasis, slopes: Float64Array): number {
  map.fill(0);
  for (let local = 0; local < ids.length; local++) {
    for (let axis = 0; axis < 3; axis++) {
      const coordinate = controlPoints[3 * ids[local] + axis];
      map[3 * axis] += coordinate * slopes[3 * local];
      map[3 * axis + 1] += coordinate * slopes[3 * local + 1];
      map[3 * axis + 2] += coordinate * slopes[3 * local + 2];
    }
  }
  const entry = (row: number, column: number) => map[3 * (row % 3) + (column % 3)];
  for (let a = 0; a < 3; a++) {
    for (let b = 0; b < 3; b++) {
      cofactors[3 * a + b] =
        entry(a + 1, b + 1) * entry(a + 2, b + 2) - entry(a + 1, b + 2) * entry(a + 2, b + 1);
    }
  }
  const jacobian = map[0] * cofactors[0] + map[1] * cofactors[1] + map[2] * cofactors[2];
  const reciprocal = 1 / jacobian;
  for (let first = 0; first < slopes.length; first += 3) {
    const u = slopes[first] * reciprocal;
    const v = slopes[first + 1] * reciprocal;
    const w = slopes[first + 2] * reciprocal;
    for (let axis = 0; axis < 3; axis++) {
      slopes[first + axis] =
        cofactors[3 * axis] * u + cofactors[3 * axis + 1] * v + cofactors[3 * axis + 2] * w;
    }
  }
  return jacobian;
}

function addLaplacian(element: Float64Array, gradients: Float64Array, count: number, weight: number): void {
  for (let i = 0; i < count; i++) {
    const x = weight * gradients[3 * i];
    const y = weight * gradients[3 * i + 1];
    const z = weight * gradients[3 * i + 2];
    for (let j = 0; j <= i; j++) {
      element[i * count + j] += x * gradients[3 * j] + y * gradients[3 * j + 1] + z * gradients[3 * j + 2];
    }
  }
}

function addStiffness(element: Float64Array, gradients: Float64Array, count: number, weight: number): void {
  const [lambda, mu] = [weight * LAMBDA, weight * MU];
  for (let i = 0; i < count; i++) {
    for (let j = 0; j <= i; j++) {
      const x = gradients[3 * j];
      const y = gradients[3 * j + 1];
      const z = gradients[3 * j + 2];
      const muX = mu * gradients[3 * i];
      const muY = mu * gradients[3 * i + 1];
      const muZ = mu * gradients[3 * i + 2];
      for (let a = 0; a < 3; a++) {
        const row = 9 * (i * count + j) + 3 * a;
        const own = lambda * gradients[3 * i + a];
        const other = gradients[3 * j + a];
        element[row] += own * x + muX * other;
        element[row + 1] += own * y + muY * other;
        element[row + 2] += own * z + muZ * other;
        element[row + a] += muX * x + muY * y + muZ * z;
      }
    }
  }
}

/** In a single block, ids rise with the local index, so the element's triangle is the matrix's. */
function scatter({ pattern, blockSize, values }: SparseMatrix, ids: Int32Array, element: Float64Array): void {
  const area = blockSize ** 2;
  for (let i = 0; i < ids.length; i++) {
    for (let j = 0; j <= i; j++) {
      const target = area * findEntry(pattern, ids[i], ids[j]);
      for (let entry = 0; entry < area; entry++) {
        values[target + entry] += element[area * (i * ids.length + j) + entry];
      }
    }
  }
}
