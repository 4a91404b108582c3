import { prepare, type Problem } from '../analysis/problem';
import type { Result } from '../analysis/result';
import type { Study } from '../analysis/study';
import { toPoint } from '../brep/selectors';
import type { Shape } from '../brep/shape';
import { millimetresPer } from '../brep/units';
import { hasCode, TrivarError } from '../core/error';
import { Task } from '../core/task';
import { TrimmedVolume } from '../volume/trimmed/volume';
import type { Volume } from '../volume/volume';
import { adaptiveLadder } from './adaptive';
import { climb, type Goal, type Outcome } from './climb';
import { uniformLadder } from './ladder';
import {
  type Attempt,
  checkOptions,
  checkShape,
  firstSuccess,
  type ParameterizeOptions,
} from './parameterize';

export interface SolveOptions extends ParameterizeOptions {
  /** The relative error to reach. It overrides the study's, and is 0.01 if neither is given. */
  readonly accuracy?: number;
  /** Refinement stops, with a warning, before a step with more unknowns than this. */
  readonly maxUnknowns?: number;
}

const DEFAULT_ACCURACY = 0.01;
const DEFAULT_MAX_UNKNOWNS = 300_000;
/** Beyond this many, refining everywhere is slower than trimming and refining where it is needed. */
const QUICK_UNKNOWNS = 25_000;

/** Solves a study on a solid, a region or a ready volume, refining until the estimated error is small enough. */
export async function solve(
  model: Shape | Volume,
  study: Study,
  options: SolveOptions = {},
): Promise<Result> {
  checkSolveOptions(options);
  const task = new Task(options);
  const isVolume = typeof model === 'object' && model !== null && 'extract' in model;
  const shape = isVolume ? model.shape : model;
  checkShape(shape);
  const problem = prepare(shape, study);
  const { accuracy = problem.accuracy ?? DEFAULT_ACCURACY, maxUnknowns = DEFAULT_MAX_UNKNOWNS } = options;
  const solveOn = (volume: Volume, limit: number) =>
    refineAndSolve(volume, problem, { accuracy, maxUnknowns: limit }, options.degree, task);
  if (isVolume) return (await solveOn(model, maxUnknowns)).result;
  return firstSuccess(shape, options, task, async (volume, isLast) =>
    isLast || maxUnknowns <= QUICK_UNKNOWNS
      ? { value: (await solveOn(volume, maxUnknowns)).result }
      : tryQuickly(volume, (limit) => solveOn(volume, limit)),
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

async function refineAndSolve(
  volume: Volume,
  problem: Problem,
  goal: Goal,
  degree: number | undefined,
  task: Task,
) {
  const factor = millimetresPer(problem.unit) / millimetresPer(volume.shape.unit);
  const probes = problem.probes.map(({ at }) => toPoint(at, factor));
  const first =
    volume instanceof TrimmedVolume
      ? await adaptiveLadder(volume.refine({ degree }), problem, probes, goal.accuracy, task)
      : uniformLadder(volume, probes, degree);
  return climb(first, problem, goal, task);
}

/** Gives way to the next method where this one cannot tell the selected faces apart, or turns out to be slow. */
async function tryQuickly(
  volume: Volume,
  solveWithin: (maxUnknowns: number) => Promise<Outcome>,
): Promise<Attempt<Result>> {
  const slow = `The method ${volume.method} would take over ${QUICK_UNKNOWNS} unknowns to reach the accuracy.`;
  try {
    const { result, isCutShort } = await solveWithin(QUICK_UNKNOWNS);
    return isCutShort ? { shortcoming: slow } : { value: result };
  } catch (error) {
    if (hasCode(error, 'too-large')) return { shortcoming: slow };
    if (hasCode(error, 'unsupported')) return { shortcoming: error.message };
    throw error;
  }
}
