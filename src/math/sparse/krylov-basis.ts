import type { Matrix } from 'ml-matrix';
import { range } from '../../core/collections';
import { addProduct, byColumns } from '../kernels/dense';
import { addScaled, dot, LANES, readLane, scale } from '../kernels/vectors';
import type { Workspace } from '../kernels/workspace';
import { seededRandom } from '../random';
import type { SparseMatrix } from './matrix';
import { notPositiveDefinite } from './multifrontal';

/** A vector that keeps less of its squared norm through Gram-Schmidt goes through it again (Daniel et al. 1976). */
const LEAST_SURVIVING_SHARE = 0.01;
const MOST_REPEATS = 3;

/** Vectors that are orthonormal in the inner product of a mass matrix, and zero on the fixed unknowns. */
export class KrylovBasis {
  length = 0;
  private readonly workspace: Workspace;
  private readonly size: number;
  /** V and M V, by column. Keeping both spares most products with M. */
  private readonly vectors: Float64Array;
  private readonly images: Float64Array;
  private readonly imageBlock: Float64Array;
  private readonly random = seededRandom();

  constructor(
    private readonly mass: SparseMatrix,
    private readonly fixed: Uint8Array,
    readonly capacity: number,
  ) {
    this.workspace = mass.pattern.workspace;
    this.size = fixed.length;
    this.vectors = this.workspace.doubles(this.size * capacity);
    this.images = this.workspace.doubles(this.size * capacity);
    this.imageBlock = this.workspace.doubles(this.size * LANES);
  }

  vector(index: number): Float64Array {
    return this.vectors.subarray(index * this.size, (index + 1) * this.size);
  }

  image(index: number): Float64Array {
    return this.images.subarray(index * this.size, (index + 1) * this.size);
  }

  randomVector(): Float64Array {
    return new Float64Array(this.size).map(() => this.random() - 0.5);
  }

  /** Appends the part of a vector that is new. If there is none, a random direction takes its place. */
  append(direction: ArrayLike<number>): void {
    if (!this.tryAppend(direction) && !this.tryAppend(this.randomVector())) throw notPositiveDefinite();
  }

  /**
   * Appends four interleaved vectors W as `append` does, and spoils them. With W = V C + R and R orthogonal to
   * the basis as it was, returns C, interleaved, and the Gram matrix of R.
   */
  appendBlock(block: Float64Array): { coefficients: Float64Array; gram: number[][] } {
    const { workspace, length: first } = this;
    // In a Lanczos step only the last two blocks have large components, so one full pass is then enough.
    const large = this.removeComponents(block, Math.max(0, first - 2 * LANES));
    const small = this.removeComponents(block, 0);
    const lanes = range(LANES);
    const vectors = lanes.map((lane) => readLane(block, lane, this.vector(first + lane)));
    const images = this.multiplyBlock(block, first);
    const gram = vectors.map((vector) => images.map((image) => dot(workspace, vector, image)));
    for (const lane of lanes) {
      const before = range(first).reduce(
        (sum, row) => sum + small[LANES * row + lane] ** 2,
        gram[lane][lane],
      );
      if (!this.finishVector(first, before)) this.append(vectors[lane]);
    }
    return { coefficients: large.map((value, index) => value + small[index]), gram };
  }

  /** Replaces the basis by V times a matrix with orthonormal columns. */
  recombine(combinations: Matrix): void {
    const { workspace, size } = this;
    const { rows, columns } = combinations;
    for (const values of [this.vectors, this.images]) {
      workspace.scoped(() => {
        const weights = byColumns(
          workspace.copyOfDoubles(combinations.transpose().to1DArray()),
          rows,
          columns,
        );
        const result = byColumns(workspace.doubles(size * columns), size, columns);
        addProduct(workspace, result, byColumns(values, size, rows), weights);
        values.set(result.values);
      });
    }
    this.length = columns;
  }

  /** Sets the images of the four vectors from `first` on, which `block` also holds. A scalar mass takes them at once. */
  private multiplyBlock(block: Float64Array, first: number): Float64Array[] {
    const images = range(LANES).map((lane) => this.image(first + lane));
    if (this.mass.blockSize === 1) {
      this.mass.multiplyInto(this.imageBlock, block);
      images.forEach((image, lane) => readLane(this.imageBlock, lane, image));
    } else {
      images.forEach((image, lane) => this.mass.multiplyInto(image, this.vector(first + lane)));
    }
    return images;
  }

  /** Classical Gram-Schmidt against the vectors from `first` on. Returns the components, interleaved. */
  private removeComponents(block: Float64Array, first: number): Float64Array {
    const { workspace, size, length } = this;
    const { subtractProjection, subtractCombination } = workspace.kernels;
    return workspace.scoped(() => {
      const components = workspace.doubles(LANES * length);
      const [x, y] = [workspace.address(components.subarray(LANES * first)), workspace.address(block)];
      subtractProjection(size, length - first, workspace.address(this.image(first)), size, x, y);
      scale(workspace, components, -1);
      subtractCombination(size, length - first, workspace.address(this.vector(first)), size, x, y);
      return components.slice();
    });
  }

  private tryAppend(direction: ArrayLike<number>): boolean {
    const [vector, image] = [this.vector(this.length), this.image(this.length)];
    for (let unknown = 0; unknown < this.size; unknown++) {
      vector[unknown] = this.fixed[unknown] ? 0 : direction[unknown];
    }
    for (let repeat = 0; repeat < MOST_REPEATS; repeat++) {
      this.mass.multiplyInto(image, vector);
      if (this.finishVector(0, dot(this.workspace, vector, image))) return true;
    }
    return false;
  }

  /** Orthogonalises the vector in the next place against those from `first` on, and takes it in if enough is left. */
  private finishVector(first: number, squaredNormBefore: number): boolean {
    const { workspace } = this;
    const [vector, image] = [this.vector(this.length), this.image(this.length)];
    for (let other = first; other < this.length; other++) {
      const component = dot(workspace, this.image(other), vector);
      addScaled(workspace, vector, -component, this.vector(other));
      addScaled(workspace, image, -component, this.image(other));
    }
    const squaredNorm = dot(workspace, vector, image);
    if (!(squaredNorm > LEAST_SURVIVING_SHARE * Math.abs(squaredNormBefore))) return false;
    scale(workspace, vector, 1 / Math.sqrt(squaredNorm));
    scale(workspace, image, 1 / Math.sqrt(squaredNorm));
    this.length++;
    return true;
  }
}
