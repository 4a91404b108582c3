import { TrivarError } from '../../core/error';
import type { Task } from '../../core/task';
import { addScaled, dot, scale } from '../kernels/vectors';
import { GaussSeidel } from './gauss-seidel';
import { checkVector, fixedMask, type SparseMatrix } from './matrix';
import { notPositiveDefinite } from './multifrontal';

/** Rounding parts the true residual from the updated one. Above this, the system is as good as singular. */
const LARGEST_RESIDUAL_DRIFT = 1e-5;

export interface IterationOptions {
  /** Non-zero for each unknown that is held at zero. */
  readonly fixed?: Uint8Array;
  /** The residual allowed, relative to the load, in the norm of the preconditioner. By default 1e-9. */
  readonly tolerance?: number;
  /** By default 20,000. */
  readonly mostSteps?: number;
}

/** Conjugate gradients, preconditioned by symmetric block Gauss-Seidel. Throws 'not-converged'. */
export async function conjugateGradients(
  matrix: SparseMatrix,
  load: ArrayLike<number>,
  options: IterationOptions,
  task: Task,
): Promise<{ solution: Float64Array; steps: number }> {
  const { workspace } = matrix.pattern;
  const { tolerance = 1e-9, mostSteps = 20_000 } = options;
  return workspace.scopedAsync(async () => {
    const splitting = new GaussSeidel(matrix, fixedMask(matrix, options.fixed));
    const [solution, residual, weighted, direction, update, image] = Array.from({ length: 6 }, () =>
      workspace.doubles(matrix.size),
    );
    const squaredResidual = () => {
      splitting.multiplyDiagonal(weighted, residual);
      return dot(workspace, residual, weighted);
    };
    const squaredTrueResidual = () => {
      residual.set(load);
      matrix.multiplyInto(image, solution);
      addScaled(workspace, residual, -1, image);
      splitting.sweep('sweepForward', residual);
      return squaredResidual();
    };

    checkVector(matrix, load);
    const initial = squaredTrueResidual();
    let [present, previous, steps] = [initial, initial, 0];
    for (; present > tolerance ** 2 * initial; steps++) {
      if (steps >= mostSteps) throw notConverged(steps, present / initial);
      await task.checkpoint('solving', Math.max(0, Math.log(present / initial) / Math.log(tolerance ** 2)));
      scale(workspace, direction, present / previous);
      addScaled(workspace, direction, 1, weighted);
      splitting.applySplit(image, update, direction);
      const curvature = dot(workspace, direction, image);
      if (!(curvature > 0)) throw notPositiveDefinite();
      addScaled(workspace, solution, present / curvature, update);
      addScaled(workspace, residual, -present / curvature, image);
      [previous, present] = [present, squaredResidual()];
    }
    const final = squaredTrueResidual();
    if (!(final <= (tolerance + LARGEST_RESIDUAL_DRIFT) ** 2 * initial)) {
      throw notConverged(steps, final / initial);
    }
    return { solution: solution.slice(), steps };
  });
}

function notConverged(steps: number, squaredResidual: number): TrivarError {
  return new TrivarError(
    'not-converged',
    `The iterative solver still had a relative residual of ${Math.sqrt(squaredResidual).toExponential(1)} after ` +
      `${steps} steps. Check the supports, or use fewer elements, so that the direct solver fits in memory.`,
  );
}
