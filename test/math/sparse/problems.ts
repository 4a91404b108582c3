import { Matrix } from 'ml-matrix';
import { cartesianProduct, range } from '../../../src/core/collections';
import { SparseMatrix } from '../../../src/math/sparse/matrix';
import { patternOfElements } from '../../../src/math/sparse/pattern';

/** The elements of a tensor-product spline with these numbers of nodes, C⁰ after every `spansPerBlock` spans. */
export function gridElements(counts, degree, spansPerBlock = Infinity) {
  const firstNodes = (count) =>
    range(count - degree).filter((node) => node % (spansPerBlock + degree - 1) < spansPerBlock);
  const offsets = cartesianProduct(counts.map(() => range(degree + 1)));
  const idOf = (index) => index.reduceRight((id, value, axis) => id * counts[axis] + value, 0);
  const steps = offsets.map(idOf);
  return cartesianProduct(counts.map(firstNodes)).map((corner) => steps.map((step) => idOf(corner) + step));
}

export function gridPattern(workspace, counts, degree, spansPerBlock = Infinity) {
  const nodeCount = counts.reduce((product, count) => product * count);
  return patternOfElements(workspace, nodeCount, gridElements(counts, degree, spansPerBlock));
}

/** The uniform B-spline of a degree on [0, degree + 1], or its derivative. */
function cardinal(degree, x, derivative = false) {
  if (degree === 0) return x >= 0 && x < 1 ? 1 : 0;
  const [left, right] = [cardinal(degree - 1, x), cardinal(degree - 1, x - 1)];
  return derivative ? left - right : (x * left + (degree + 1 - x) * right) / degree;
}

/** The integrals over one span of the products of its functions, each differentiated or not. */
function spanIntegrals(degree, length) {
  const [inner, outer] = [-1, 1].map((sign) => Math.sqrt(3 / 7 + sign * (2 / 7) * Math.sqrt(6 / 5)));
  const rule = [-outer, -inner, inner, outer].map((x) => [
    (1 + x) / 2,
    (18 + (Math.abs(x) === inner ? 1 : -1) * Math.sqrt(30)) / 72,
  ]);
  const shape = (a, x, derivative) =>
    cardinal(degree, x + degree - a, derivative) / (derivative ? length : 1);
  return (a, b, da, db) =>
    rule.reduce((sum, [x, w]) => sum + length * w * shape(a, x, da) * shape(b, x, db), 0);
}

/**
 * Stiffness and mass of a box of uniform splines up to degree 3: the Laplacian for blocks of one, and
 * otherwise elasticity with both Lamé constants 1.
 */
export function boxProblem(workspace, counts, degree, blockSize, lengths = counts.map(() => 1)) {
  const pattern = gridPattern(workspace, counts, degree);
  const [stiffness, mass] = [new SparseMatrix(pattern, blockSize), new SparseMatrix(pattern, 1)];
  const spans = counts.map((count, axis) => spanIntegrals(degree, lengths[axis] / (count - degree)));
  const nodes = cartesianProduct(counts.map(() => range(degree + 1)));
  const integral = (a, b, i = -1, j = -1) =>
    spans.reduce(
      (product, span, axis) => product * span(nodes[a][axis], nodes[b][axis], axis === i, axis === j),
      1,
    );
  const stiffnessEntry = ([row, column]) => {
    const [a, b] = [row, column].map((unknown) => Math.floor(unknown / blockSize));
    const [i, j] = [row % blockSize, column % blockSize];
    const laplacian = i === j ? counts.reduce((sum, _, axis) => sum + integral(a, b, axis, axis), 0) : 0;
    return blockSize === 1 ? laplacian : laplacian + integral(a, b, i, j) + integral(a, b, j, i);
  };
  const square = (size) => cartesianProduct([range(size), range(size)]);
  const elementStiffness = workspace.copyOfDoubles(square(blockSize * nodes.length).map(stiffnessEntry));
  const elementMass = workspace.copyOfDoubles(square(nodes.length).map(([a, b]) => integral(a, b)));
  for (const ids of gridElements(counts, degree)) {
    stiffness.addElement(ids, elementStiffness);
    mass.addElement(ids, elementMass);
  }
  const clamped = Uint8Array.from(
    range(stiffness.size),
    (unknown) => +(Math.floor(unknown / blockSize) % counts[0] < degree),
  );
  return { pattern, stiffness, mass, clamped };
}

export function toDense(matrix) {
  return new Matrix(
    range(matrix.size).map((row) => range(matrix.size).map((column) => matrix.get(row, column))),
  );
}

/** The three translations and three rotations of an elastic box. */
export function rigidMotions(counts, degree, lengths = [1, 1, 1]) {
  const points = cartesianProduct(
    counts.map((count, axis) => range(count).map((node) => (node * lengths[axis]) / (count - degree))),
  );
  return range(3).flatMap((axis) => {
    const [next, last] = [(axis + 1) % 3, (axis + 2) % 3];
    return [
      points.flatMap(() => [0, 0, 0].with(axis, 1)),
      points.flatMap((point) => [0, 0, 0].with(next, -point[last]).with(last, point[next])),
    ];
  });
}
