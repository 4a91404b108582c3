import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { range, sortedBy, sum } from '../../core/collections';
import { TrivarError } from '../../core/error';
import type { Task } from '../../core/task';
import { LANES, readLane, writeLane } from '../kernels/vectors';
import type { Cholesky } from './cholesky';
import type { KrylovBasis } from './krylov-basis';

/** Rounding in the largest Ritz value of a run spoils those below this share of it. They wait for the next run. */
const TRUSTED_RANGE = 1e-6;
/** How many Ritz vectors a restart keeps beyond those that are wanted. */
const SPARE_VECTORS = 3 * LANES;
const MOST_RESTARTS = 100;
/** A dense eigenproblem of size n takes as long as a solve with this many times n³ entries of a factor. */
const DENSE_COST = 5;

/** An approximate eigenpair, whose vector is a combination of the vectors that are not locked. */
interface RitzPair {
  readonly value: number;
  readonly weights: readonly number[];
}

/** The eigenpairs of a small symmetric matrix, largest first. */
export function denseEigenpairs(matrix: Matrix): RitzPair[] {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, {
    assumeSymmetric: true,
  });
  const pairs = realEigenvalues.map((value, index) => ({
    value,
    weights: eigenvectorMatrix.getColumn(index),
  }));
  return sortedBy(pairs, ({ value }) => -value);
}

/**
 * The largest eigenvalues of A⁻¹ M by block Lanczos (Grimes, Lewis and Simon 1994), with full
 * reorthogonalisation, thick restarts (Wu and Simon 2000) and locking.
 *
 * A run from four random vectors sees at most four copies of an eigenvalue. So whenever it finds four in a
 * cluster, another run searches the complement of all that has been found.
 */
export class BlockLanczos {
  /** The eigenvalues of the locked vectors, which come first in the basis. Largest first. */
  private locked: number[];
  /** The operator in the unlocked vectors of the basis, all but the last block. */
  private projection: number[][] = [];
  /** The error of a Ritz value is its squared residual over the gap, so these two give the tolerance. */
  private readonly residualTolerance: number;
  private readonly clusterWidth: number;

  /** Vectors that are in the basis already are taken as eigenvectors of infinite value. */
  constructor(
    private readonly factor: Cholesky,
    private readonly basis: KrylovBasis,
    private readonly block: Float64Array,
    private readonly count: number,
    private readonly tolerance: number,
  ) {
    this.locked = range(basis.length).map(() => Infinity);
    this.residualTolerance = tolerance ** 0.75;
    this.clusterWidth = tolerance ** 0.5;
  }

  /** Returns the eigenvalues, and leaves their vectors in the basis. */
  async solve(task: Task): Promise<number[]> {
    for (;;) {
      const { pairs, isCutShort } = await this.run(task);
      this.lock(pairs);
      if (isCutShort) this.purify();
      else if (!this.mayHideCopies(pairs)) return this.locked;
    }
  }

  private async run(task: Task): Promise<{ pairs: RitzPair[]; isCutShort: boolean }> {
    this.start();
    let [restarts, work, progress] = [0, 0, this.locked.length / this.count];
    while (restarts < MOST_RESTARTS) {
      await task.checkpoint('finding the modes', progress);
      const gram = this.step();
      const isFull = this.basis.length + LANES > this.basis.capacity;
      work += this.factor.entryCount;
      if (!isFull && work < DENSE_COST * this.projection.length ** 3) continue;
      work = 0;
      const ritz = denseEigenpairs(new Matrix(this.projection));
      const needed = this.neededOf(ritz);
      const pairs = ritz.slice(0, needed).filter(({ value }) => value >= TRUSTED_RANGE * ritz[0].value);
      const isCutShort = pairs.length < Math.min(needed, ritz.length);
      const converged = pairs.filter((pair) => residualOf(pair, gram) <= this.allowedResidual(pair, ritz));
      if (converged.length === (isCutShort ? pairs.length : needed)) return { pairs, isCutShort };
      progress = Math.min(1, (this.locked.length + converged.length) / this.count);
      if (isFull) {
        this.restart(ritz.slice(0, needed + SPARE_VECTORS));
        restarts++;
      }
    }
    throw new TrivarError(
      'not-converged',
      'The modes did not converge. Look for elements that are nearly flat, or ask for a looser tolerance.',
    );
  }

  /** One application of the operator smooths the random vectors, which keeps rounding out of the small values. */
  private start(): void {
    for (let lane = 0; lane < LANES; lane++) {
      this.basis.append(this.basis.randomVector());
    }
    this.applyOperator(this.locked.length, LANES);
    this.basis.length = this.locked.length;
    this.basis.appendBlock(this.block);
    this.projection = [];
  }

  /** Extends the basis by a block, and returns the Gram matrix of the residual. */
  private step(): number[][] {
    const { projection, basis } = this;
    this.applyOperator(basis.length - LANES, LANES);
    const { coefficients, gram } = basis.appendBlock(this.block);
    for (let lane = 0; lane < LANES; lane++) {
      const column = range(projection.length + 1).map(
        (row) => coefficients[LANES * (this.locked.length + row) + lane],
      );
      projection.forEach((entries, row) => entries.push(column[row]));
      projection.push(column);
    }
    return gram;
  }

  private applyOperator(first: number, count: number): void {
    for (let lane = 0; lane < count; lane++) {
      writeLane(this.block, lane, this.basis.image(first + lane));
    }
    this.factor.solveInPlace(this.block);
  }

  /**
   * How many Ritz pairs must converge: those that rank among the wanted. Where a locked value would still
   * come last, one more has to show that nothing else lies above it.
   */
  private neededOf(ritz: readonly RitzPair[]): number {
    const { locked, count } = this;
    let needed = count - locked.length;
    const displaces = (index: number) =>
      ritz[index]?.value > (1 + this.tolerance) * locked[count - 1 - index];
    while (displaces(needed)) {
      needed++;
    }
    const isLastLocked = needed === 0 || ritz[needed - 1]?.value > locked[count - 1 - needed];
    return isLastLocked ? needed + 1 : needed;
  }

  /** A cluster that fills a block may have unseen members, so there no gap can be counted on. */
  private allowedResidual({ value }: RitzPair, ritz: readonly RitzPair[]): number {
    const cluster = ritz.filter((other) => Math.abs(other.value - value) < this.clusterWidth * value);
    return value * (cluster.length < LANES ? this.residualTolerance : this.tolerance);
  }

  private restart(kept: readonly RitzPair[]): void {
    const { basis, locked } = this;
    this.recombine([
      ...range(locked.length).map((index) => this.unit(index)),
      ...kept.map((pair) => this.combination(pair)),
      ...range(LANES).map((lane) => this.unit(basis.length - LANES + lane)),
    ]);
    this.projection = Matrix.diag(kept.map(({ value }) => value)).to2DArray();
  }

  private lock(pairs: readonly RitzPair[]): void {
    const candidates = [
      ...this.locked.map((value, index) => ({ value, column: this.unit(index) })),
      ...pairs.map((pair) => ({ value: pair.value, column: this.combination(pair) })),
    ];
    const best = sortedBy(candidates, ({ value }) => -value).slice(0, this.count);
    this.recombine(best.map(({ column }) => column));
    this.locked = best.map(({ value }) => value);
  }

  /** A step of inverse iteration on the locked vectors, or their errors would swamp the much smaller values to come. */
  private purify(): void {
    const { basis, locked } = this;
    for (let first = locked.lastIndexOf(Infinity) + 1; first < locked.length; first += LANES) {
      const count = Math.min(LANES, locked.length - first);
      this.applyOperator(first, count);
      basis.length = first;
      for (let lane = 0; lane < count; lane++) {
        basis.append(readLane(this.block, lane, basis.vector(first + lane)));
      }
    }
  }

  private mayHideCopies(pairs: readonly RitzPair[]): boolean {
    const threshold = (1 + this.tolerance) * this.locked[this.count - 1];
    return pairs.some(
      ({ value }, index) =>
        value > threshold && pairs[index + LANES - 1]?.value > (1 - this.clusterWidth) * value,
    );
  }

  private recombine(columns: number[][]): void {
    this.basis.recombine(new Matrix(columns).transpose());
  }

  private unit(index: number): number[] {
    return range(this.basis.length).map((row) => (row === index ? 1 : 0));
  }

  private combination({ weights }: RitzPair): number[] {
    return range(this.basis.length).map((row) => weights[row - this.locked.length] ?? 0);
  }
}

/** The norm of A⁻¹ M x - θ x, which comes from the last block alone. */
function residualOf({ weights }: RitzPair, gram: readonly number[][]): number {
  const last = weights.slice(-LANES);
  return Math.sqrt(Math.abs(sum(gram.flatMap((row, i) => row.map((entry, j) => last[i] * entry * last[j])))));
}
