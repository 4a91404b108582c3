import { solveProblem } from '../analysis/analyze';
import { prepare, type Problem } from '../analysis/problem';
import type { Result, Step } from '../analysis/result';
import type { Study } from '../analysis/study';
import { degreeOf } from '../bezier/mesh';
import type { Shape } from '../brep/shape';
import { hasCode, TrivarError } from '../core/error';
import { Task } from '../core/task';
import type { Volume } from '../volume/volume';
import { type Quantity, quantitiesOf } from './change';
import { type Estimate, estimateError } from './estimate';
import { type Ladder, uniformLadder } from './ladder';
import { checkOptions, fillShape, type ParameterizeOptions } from './parameterize';

export interface SolveOptions extends ParameterizeOptions {
  /** The relative error to reach. It overrides the study's, and is 0.01 if neither is given. */
  readonly accuracy?: number;
  /** Refinement stops, with a warning, before a step with more unknowns than this. */
  readonly maxUnknowns?: number;
}

const DEFAULT_ACCURACY = 0.01;
const DEFAULT_MAX_UNKNOWNS = 300_000;
const MOST_STEPS = 16;

/** Solves a study on a solid, a region or a ready volume, refining until the estimated error is small enough. */
export async function solve(
  model: Shape | Volume,
  study: Study,
  options: SolveOptions = {},
): Promise<Result> {
  checkSolveOptions(options);
  const task = new Task(options);
  const isVolume = typeof model === 'object' && model !== null && 'extract' in model;
  const volume = isVolume ? model : await fillShape(model, options, task);
  const problem = prepare(volume.shape, study);
  const accuracy = options.accuracy ?? problem.accuracy ?? DEFAULT_ACCURACY;
  return climb(
    uniformLadder(volume, options.degree),
    problem,
    { accuracy, maxUnknowns: options.maxUnknowns ?? DEFAULT_MAX_UNKNOWNS },
    task,
  );
}

export function checkSolveOptions(options: SolveOptions): void {
  checkOptions(options);
  const { accuracy = DEFAULT_ACCURACY, maxUnknowns = DEFAULT_MAX_UNKNOWNS } = options;
  if (!(accuracy > 0 && accuracy < 1)) {
    throw new TrivarError(
      'invalid-argument',
      `The accuracy is a relative error between 0 and 1, such as 0.01; ${accuracy} is not.`,
    );
  }
  if (!(maxUnknowns >= 1)) {
    throw new TrivarError('invalid-argument', `The limit on unknowns must be positive, not ${maxUnknowns}.`);
  }
}

interface Goal {
  readonly accuracy: number;
  readonly maxUnknowns: number;
}

async function climb(ladder: Ladder, problem: Problem, goal: Goal, task: Task): Promise<Result> {
  const history: Quantity[][] = [];
  const steps: Step[] = [];
  let result = await solveWithin(await ladder(null), problem, goal, task);
  for (;;) {
    history.push(quantitiesOf(result, problem));
    const estimate = estimateError(history, problem.probes.length === 0);
    const mesh = result.volume.extract();
    const estimatedError = estimate?.error ?? null;
    steps.push({
      degree: degreeOf(mesh),
      elements: mesh.elements.length,
      unknowns: result.unknowns,
      estimatedError,
    });
    const last = result;
    const finish = (...warnings: string[]) =>
      last.with({ estimatedError, steps, warnings: [...last.warnings, ...warnings] });
    if (estimate && estimate.error <= goal.accuracy) return finish();
    if (estimate?.isDiverging) return finish(divergenceWarning(estimate));
    if (steps.length === MOST_STEPS) {
      return finish(limitWarning(estimate, goal, `Refinement ends after ${MOST_STEPS} steps.`));
    }
    try {
      result = await solveWithin(await ladder(result), problem, goal, task);
    } catch (error) {
      if (!hasCode(error, 'too-large')) throw error;
      return finish(limitWarning(estimate, goal, error.message));
    }
  }
}

async function solveWithin(
  volume: Volume,
  problem: Problem,
  { maxUnknowns }: Goal,
  task: Task,
): Promise<Result> {
  const { geometry, dimension } = volume.extract();
  const unknowns = geometry.size * (problem.analysis === 'heat' ? 1 : dimension);
  if (unknowns <= maxUnknowns) return solveProblem(volume, problem, task);
  throw new TrivarError(
    'too-large',
    `A step would have ${unknowns} unknowns, and the limit is ${maxUnknowns}. Raise the limit, or lower the degree.`,
  );
}

function percent(fraction: number): string {
  return `${Number((100 * fraction).toPrecision(2))} %`;
}

function divergenceWarning({ name }: Estimate): string {
  return (
    `Refinement does not settle ${name}, so do not rely on it. Stress has no limit at a sharp inner corner or at ` +
    'the border of a fixed face, nor has energy with a support on an edge. Round the corner, or probe away from it.'
  );
}

function limitWarning(estimate: Estimate | null, { accuracy }: Goal, cause: string): string {
  const state = estimate
    ? `${estimate.name} may be off by ${percent(estimate.error)}`
    : 'there were too few steps to estimate the error';
  return `The accuracy of ${percent(accuracy)} was not reached: ${state}. ${cause}`;
}
