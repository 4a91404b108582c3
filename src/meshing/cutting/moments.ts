import type { Box } from '../../math/box';
import { ABOVE, axesAcross, BELOW, forEachTriangleAcross, sideOf, type Polyhedron } from './polyhedron';

/**
 * The integrals over a polyhedron of ξ^i η^j ζ^k, for exponents below `count` with i running fastest, where
 * (ξ, η, ζ) runs from -1 to 1 across a box that has some thickness.
 *
 * The divergence theorem turns each into an integral over triangles of a monomial of one degree more. That
 * needs no quadrature: over a triangle abc of area A, the integral of the monomial with exponents (i, j, k)
 * is 2A i! j! k! / (i + j + k + 2)! times the coefficient with those exponents in the power series of
 * 1 / ((1 - a·t)(1 - b·t)(1 - c·t)) (Baldoni et al. 2011). As in Koehl (2012), a recurrence gives each
 * coefficient in a fixed number of steps.
 */
export function monomialMoments(polyhedron: Polyhedron, box: Box, count: number): number[] {
  const axis = cheapestFlux(polyhedron);
  const axes = [axis, ...axesAcross(axis)];
  const series = new TriangleSeries(localCoordinates(polyhedron.positions, box, axes), count);
  forEachTriangleAcross(polyhedron, axis, (a, b, c, area) => {
    series.add(a, b, c, area);
  });
  const factorials = factorialsUpTo(3 * count);
  const width = box.max[axis] - box.min[axis];
  const [strideI, strideJ, strideK] = axes.map((direction) => count ** direction);
  const moments = new Array<number>(count ** 3).fill(0);
  for (let k = 0; k < count; k++) {
    for (let j = 0; j < count; j++) {
      for (let i = 0; i < count; i++) {
        // The antiderivative along the flux is width / 2 · ξ^(i + 1) / (i + 1).
        const factor = (width * factorials[i] * factorials[j] * factorials[k]) / factorials[i + j + k + 3];
        moments[i * strideI + j * strideJ + k * strideK] = factor * series.coefficient(i + 1, j, k);
      }
    }
  }
  return moments;
}

/** The axis with the fewest edges in its two caps. */
function cheapestFlux({ caps }: Polyhedron): number {
  const costs = [0, 1, 2].map((axis) => caps[sideOf(axis, BELOW)].length + caps[sideOf(axis, ABOVE)].length);
  return costs.indexOf(Math.min(...costs));
}

function localCoordinates(positions: Float64Array, { min, max }: Box, axes: readonly number[]): Float64Array {
  const local = new Float64Array(positions.length);
  axes.forEach((axis, slot) => {
    const width = max[axis] - min[axis];
    for (let start = 0; start < positions.length; start += 3) {
      local[start + slot] = (2 * (positions[start + axis] - min[axis])) / width - 1;
    }
  });
  return local;
}

function factorialsUpTo(last: number): number[] {
  const factorials = [1];
  for (let n = 1; n <= last; n++) {
    factorials.push(n * factorials[n - 1]);
  }
  return factorials;
}

/** For each exponent: the series after dividing by one, two and all three factors, and the running sum. */
const SLOTS = 4;

/** The sum over triangles of area / ((1 - a·t)(1 - b·t)(1 - c·t)), up to degrees (count, count - 1, count - 1). */
class TriangleSeries {
  /** A row and a layer of zeros stand for the exponents j = -1 and k = -1. */
  private readonly terms: Float64Array;
  private readonly row: number;
  private readonly layer: number;

  constructor(
    private readonly vertices: Float64Array,
    private readonly count: number,
  ) {
    this.row = SLOTS * (count + 1);
    this.layer = this.row * (count + 1);
    this.terms = new Float64Array(this.layer * (count + 1));
  }

  coefficient(i: number, j: number, k: number): number {
    return this.terms[SLOTS * i + this.row * (j + 1) + this.layer * (k + 1) + 3];
  }

  /** The quotient q of p by 1 - a·t is p + (a·t) q, which gives each term from three earlier ones. */
  add(a: number, b: number, c: number, area: number): void {
    const { vertices, terms, count, row, layer } = this;
    const ax = vertices[3 * a];
    const ay = vertices[3 * a + 1];
    const az = vertices[3 * a + 2];
    const bx = vertices[3 * b];
    const by = vertices[3 * b + 1];
    const bz = vertices[3 * b + 2];
    const cx = vertices[3 * c];
    const cy = vertices[3 * c + 1];
    const cz = vertices[3 * c + 2];
    let numerator = area;
    for (let k = 1; k <= count; k++) {
      for (let j = 1; j <= count; j++) {
        const start = k * layer + j * row;
        let first = 0;
        let second = 0;
        let third = 0;
        for (let at = start; at < start + row; at += SLOTS) {
          const inRow = at - row;
          const inLayer = at - layer;
          first = numerator + ay * terms[inRow] + az * terms[inLayer] + ax * first;
          second = by * terms[inRow + 1] + bz * terms[inLayer + 1] + bx * second + first;
          third = cy * terms[inRow + 2] + cz * terms[inLayer + 2] + cx * third + second;
          terms[at] = first;
          terms[at + 1] = second;
          terms[at + 2] = third;
          terms[at + 3] += third;
          numerator = 0;
        }
      }
    }
  }
}
