/** The part of a worker: one call of a component, over all the branches of its trees. */
import { type LengthUnit, TrivarError } from '../../src';
import { parseLengthUnit } from '../../src/brep/units';
import { asTrivarError } from '../../src/core/error';
import { loadRhino, unloadKernels } from '../node';
import { type Branch, type Component, inputError } from './component';
import { COMPONENTS } from './components';
import { type Call, type Item, refusal, type Reply } from './wire';

export interface Answer {
  readonly reply: Reply;
  /** False if the same call might fare better another time, and so must not be cached. */
  readonly isFinal: boolean;
}

/** The branches of an input in their order, each with its path, such as `0;2`. */
type Tree = readonly { readonly path: string; readonly branch: Branch }[];

export async function evaluate(call: Call): Promise<Answer> {
  try {
    return { reply: await replyTo(call), isFinal: true };
  } catch (thrown) {
    const error = asTrivarError(thrown);
    if (error.code === 'kernel-failure') unloadKernels();
    return { reply: refusal(error.message), isFinal: isFaultOfInput(error) };
  }
}

/** Branches are matched as in Grasshopper: in order, with the last of a shorter tree repeated. */
async function replyTo({ pointer, modelunits, values }: Call): Promise<Reply> {
  const component = COMPONENTS.get(pointer) as Component;
  const trees = treesOf(values, component);
  const paths = leadingPaths([...trees.values()]);
  const [errors, warnings]: string[][] = [[], []];
  const unit = unitOf(modelunits, warnings);
  const rhino = await loadRhino();
  const outputs = component.outputNames.map((ParamName) => ({
    ParamName,
    InnerTree: {} as Record<string, Item[]>,
  }));

  for (const [index, path] of paths.entries()) {
    const label = paths.length > 1 ? `{${path}} ` : '';
    const branchOf = (name: string) => {
      const tree = trees.get(name) ?? [];
      return (tree.at(index) ?? tree.at(-1))?.branch ?? [];
    };
    let items: Record<string, Item[]> = {};
    try {
      items = await component.run(branchOf, {
        rhino,
        unit,
        warn: (message) => warnings.push(label + message),
      });
    } catch (error) {
      if (!isFaultOfInput(error)) throw error;
      errors.push(label + error.message);
    }
    outputs.forEach(({ ParamName, InnerTree }) => (InnerTree[`{${path}}`] = items[ParamName] ?? []));
  }
  return { values: outputs, errors, warnings };
}

function treesOf(values: Call['values'], { inputNames }: Component): Map<string, Tree> {
  return new Map(
    values.map(({ ParamName, InnerTree }) => {
      if (!inputNames.includes(ParamName)) {
        throw inputError(`There is no input ${ParamName}. The inputs are ${inputNames.join(', ')}.`);
      }
      const tree = Object.entries(InnerTree ?? {}).map(([path, items]) => ({
        path: path.replace(/[{}\s]/g, ''),
        branch: items.map((item) => item?.data ?? null),
      }));
      return [ParamName, tree];
    }),
  );
}

/**
 * The paths of the tree with the most branches. Hops itself sends one branch at a time, so among equals the
 * latest path wins: it is that of the tree which Hops is stepping through.
 */
function leadingPaths(trees: readonly Tree[]): string[] {
  const candidates = [['0'], ...trees.map((tree) => tree.map(({ path }) => path))];
  const [paths] = candidates.sort(
    (first, second) =>
      second.length - first.length || second.join().localeCompare(first.join(), 'en', { numeric: true }),
  );
  return paths;
}

function unitOf(name: string | null | undefined, warnings: string[]): LengthUnit {
  if (name && name !== 'None' && name !== 'Unset') return parseLengthUnit(name);
  warnings.push('The model states no unit, so it is taken as mm.');
  return 'mm';
}

function isFaultOfInput(error: unknown): error is TrivarError {
  return error instanceof TrivarError && error.code !== 'kernel-failure' && error.code !== 'internal';
}
