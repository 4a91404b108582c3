import { hasCode, TrivarError } from '../core/error';
import { Task, type TaskOptions } from '../core/task';
import type { Shape } from '../brep/shape';
import { fillWithBlocks } from '../parameterize/blocks';
import type { Volume } from '../volume/volume';

/** A way to fill a shape. It refuses with a `method-refused` error that says why it does not apply. */
interface Method {
  readonly name: 'blocks';
  /** True if the sides of its elements lie on the shape's faces. */
  readonly isFitted: boolean;
  readonly fill: (shape: Shape, tolerance: number, task: Task) => Promise<Volume>;
}

/** The most structured first. */
const METHODS: readonly Method[] = [{ name: 'blocks', isFitted: true, fill: fillWithBlocks }];

/** `auto` takes the first method that certifies, and `fitted` the first of those that fit the boundary. */
export type MethodName = 'auto' | 'fitted' | Method['name'];

export const METHOD_NAMES: readonly MethodName[] = ['auto', 'fitted', ...METHODS.map(({ name }) => name)];

export interface ParameterizeOptions extends TaskOptions {
  /** By default `auto`. A named method never falls back to another. */
  readonly method?: MethodName;
  /** The least degree. By default, that which the boundary needs. */
  readonly degree?: number;
  /** The greatest distance between the volume's boundary and the shape's, as a fraction of the diagonal. */
  readonly tolerance?: number;
}

const DEFAULT_TOLERANCE = 1e-3;
const HIGHEST_DEGREE = 8;

/** Fills a solid or a planar region with a spline. See `certificate` for whether it is proved valid. */
export async function parameterize(shape: Shape, options: ParameterizeOptions = {}): Promise<Volume> {
  checkOptions(options);
  const volume = await fillShape(shape, options, new Task(options));
  return options.degree === undefined ? volume : volume.refine({ degree: options.degree });
}

export async function fillShape(shape: Shape, options: ParameterizeOptions, task: Task): Promise<Volume> {
  checkShape(shape);
  const { method = 'auto', tolerance = DEFAULT_TOLERANCE } = options;
  const refusals: string[] = [];
  let uncertified: Volume | undefined;
  for (const { name, isFitted, fill } of METHODS) {
    if (method !== 'auto' && method !== name && !(method === 'fitted' && isFitted)) continue;
    try {
      const volume = await fill(shape, tolerance, task);
      if (volume.certificate.certified) return volume;
      uncertified ??= volume;
    } catch (error) {
      if (!hasCode(error, 'method-refused')) throw error;
      refusals.push(error.message);
    }
  }
  if (uncertified) return uncertified;
  throw new TrivarError('method-refused', refusals.join(' '));
}

export function checkOptions({
  method = 'auto',
  degree = 1,
  tolerance = DEFAULT_TOLERANCE,
}: ParameterizeOptions): void {
  const refuse = (message: string) => new TrivarError('invalid-argument', message);
  if (!METHOD_NAMES.includes(method)) {
    throw refuse(`There is no method "${method}". Use one of ${METHOD_NAMES.join(', ')}.`);
  }
  if (!Number.isInteger(degree) || degree < 1 || degree > HIGHEST_DEGREE) {
    throw refuse(`The degree must be a whole number from 1 to ${HIGHEST_DEGREE}, not ${degree}.`);
  }
  if (!(tolerance > 0 && tolerance < 1)) {
    throw refuse(`The tolerance is a fraction of the model's size, between 0 and 1; ${tolerance} is not.`);
  }
}

function checkShape(shape: Shape): void {
  if (['solid', 'mesh', 'region'].includes(shape?.kind)) return;
  const advice = Array.isArray(shape)
    ? 'This is a list: pass its solids one by one.'
    : 'Get one from an adapter, such as fromRhino.';
  throw new TrivarError('invalid-argument', `Expected a solid or a region. ${advice}`);
}
