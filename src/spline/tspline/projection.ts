import { cartesianProduct, remembered } from '../../core/collections';
import { type Basis, functionCount } from '../basis';
import { stridesOf } from '../reshape';
import { anchorOf, type IndexVectors } from './anchors';
import { intersection } from './cell';
import { CellTree } from './cell-tree';
import { localBlossom, type LocalKnots, termsIn } from './local-knots';
import type { TMesh } from './mesh';
import type { Terms } from './nesting';
import { supportOf } from './pb-spline';

/** Smaller factors are zeros with rounding errors. */
const VANISHING_FACTOR = 1e-14;
/** The greatest B-spline coefficient of the difference between a function and its expansion. */
const NESTING_TOLERANCE = 1e-13;

interface Term {
  readonly vectors: IndexVectors;
  readonly factor: number;
}

/**
 * Writes functions in the basis of an analysis-suitable mesh. Products of blossoms are dual to that basis (Beirão
 * da Veiga et al. 2013), so they give each factor directly. Repeated splitting may ask for knots that are not needed.
 */
export class Projection {
  private readonly supports: CellTree;
  private readonly own: ReadonlySet<string>;

  constructor(private readonly mesh: TMesh) {
    this.supports = new CellTree(mesh.functions.map(supportOf));
    this.own = new Set(mesh.functions.map((vectors) => vectors.join()));
  }

  /** Null if the function is not in the mesh's space. */
  termsOf(vectors: IndexVectors): Terms | null {
    if (this.own.has(vectors.join())) return new Map([[anchorOf(vectors).join(), 1]]);
    const support = supportOf(vectors);
    const duals = vectors.map((indices, direction) => {
      const knots = this.knotsOf(indices, direction);
      return this.oncePerVector(direction, (fine) => localBlossom(knots, fine[0], fine.slice(1, -1)));
    });
    const isInside = (id: number) => {
      const cell = this.supports.cell(id);
      return intersection(cell, support).every((place, side) => place === cell[side]);
    };
    const terms = this.supports
      .touching(support)
      .filter(isInside)
      .map((id) => this.mesh.functions[id])
      .map((fine) => ({
        vectors: fine,
        factor: fine.reduce((product, indices, at) => product * duals[at](indices), 1),
      }))
      .filter(({ factor }) => factor > VANISHING_FACTOR);
    if (!this.vanishes([{ vectors, factor: -1 }, ...terms])) return null;
    return new Map(terms.map((term) => [anchorOf(term.vectors).join(), term.factor]));
  }

  /** Sums the terms in the tensor-product basis of all their knots. */
  private vanishes(terms: readonly Term[]): boolean {
    const bases = this.mesh.degrees.map((_, direction) => this.basisOf(terms, direction));
    const expanders = bases.map((basis, direction) =>
      this.oncePerVector(direction, (knots) => termsIn(basis, knots)),
    );
    const size = bases.map(functionCount);
    const strides = stridesOf(size);
    const total = new Float64Array(size.reduce((a, b) => a * b));
    for (const { vectors, factor } of terms) {
      for (const parts of cartesianProduct(vectors.map((indices, at) => expanders[at](indices)))) {
        const target = parts.reduce((offset, { index }, at) => offset + index * strides[at], 0);
        total[target] += parts.reduce((product, part) => product * part.factor, factor);
      }
    }
    return total.every((coefficient) => Math.abs(coefficient) <= NESTING_TOLERANCE);
  }

  private basisOf(terms: readonly Term[], direction: number): Basis {
    const degree = this.mesh.degrees[direction];
    const indices = [...new Set(terms.flatMap(({ vectors }) => vectors[direction]))].sort((a, b) => a - b);
    const knots = this.knotsOf(indices, direction);
    const [start, end] = [knots[0], knots[knots.length - 1]];
    const copies = (knot: number) => new Array<number>(degree + 1).fill(knot);
    const inner = knots.filter((knot) => knot > start && knot < end);
    return { degree, knots: Float64Array.from([...copies(start), ...inner, ...copies(end)]) };
  }

  private knotsOf(indices: readonly number[], direction: number): LocalKnots {
    return indices.map((index) => this.mesh.knots[direction][index]);
  }

  /** Functions in one row or column mostly share their knots across it. */
  private oncePerVector<Value>(direction: number, compute: (knots: LocalKnots) => Value) {
    const known = new Map<string, Value>();
    return (indices: readonly number[]) =>
      remembered(known, indices.join(), () => compute(this.knotsOf(indices, direction)));
  }
}
