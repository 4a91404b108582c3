/** How a component declares its inputs and outputs, and how Hops is told of them. */
import type { RhinoModule } from 'rhino3dm';
import type { LengthUnit } from '../../src';
import { TrivarError } from '../../src/core/error';
import { type Item, type Kind, parseJson } from './wire';

export interface Context {
  readonly rhino: RhinoModule;
  /** The unit of the Rhino document, and so of all geometry and points. */
  readonly unit: LengthUnit;
  readonly warn: (message: string) => void;
}

/** The JSON of each item in one branch of a tree. */
export type Branch = readonly (string | null)[];

interface Input<Value> {
  readonly description: object;
  read(branch: Branch, name: string): Value;
}

interface Output<Value> {
  readonly description: object;
  write(value: Value): Item[];
}

export type ValuesOf<Inputs> = {
  readonly [Name in keyof Inputs]: Inputs[Name] extends Input<infer Value> ? Value : never;
};

export interface Component {
  /** The answer to `GET /name`. */
  readonly description: object;
  readonly inputNames: readonly string[];
  readonly outputNames: readonly string[];
  /** Runs on one branch of each input. */
  run(branchOf: (input: string) => Branch, context: Context): Promise<Record<string, Item[]>>;
}

const UNLIMITED = 2 ** 31 - 1;

export function defineComponent<
  Inputs extends Record<string, Input<unknown>>,
  Results extends Record<string, unknown>,
>(
  summary: string,
  inputs: Inputs,
  outputs: { readonly [Name in keyof Results]: Output<Results[Name]> },
  compute: (values: ValuesOf<Inputs>, context: Context) => Promise<NoInfer<Results>>,
): Component {
  const describe = (parameters: Record<string, { description: object }>) =>
    Object.entries(parameters).map(([Name, { description }]) => ({ Name, Nickname: Name, ...description }));
  const outputNames = Object.keys(outputs);
  return {
    description: { Description: summary, Inputs: describe(inputs), Outputs: describe(outputs) },
    inputNames: Object.keys(inputs),
    outputNames,
    async run(branchOf, context) {
      const values = Object.entries(inputs).map(([name, input]) => [name, input.read(branchOf(name), name)]);
      const results = await compute(Object.fromEntries(values) as ValuesOf<Inputs>, context);
      return Object.fromEntries(
        outputNames.map((name) => [name, outputs[name].write(results[name] as never)]),
      );
    },
  };
}

/** A list, which may be left unconnected unless it needs `least` values. */
export function list<Value>(kind: Kind<Value>, meaning: string, least = 0): Input<Value[]> {
  return {
    description: { Description: meaning, ParamType: kind.paramType, AtLeast: least, AtMost: UNLIMITED },
    read(branch, name) {
      if (branch.length < least) throw inputError(`${name} has no data.`);
      return branch.map((data, index) => {
        const value = kind.schema.safeParse(parseJson(data ?? 'null', `Item ${index} of ${name}`));
        if (value.success) return value.data;
        throw inputError(`Item ${index} of ${name} is null, or is not of the type ${kind.paramType}.`);
      });
    },
  };
}

/** One value or none. */
export function optional<Value>(kind: Kind<Value>, meaning: string): Input<Value | undefined> {
  const values = list(kind, meaning);
  return {
    description: { ...values.description, AtMost: 1 },
    read(branch, name) {
      if (branch.length <= 1) return values.read(branch, name).at(0);
      throw inputError(`${name} takes one value in a branch, not ${branch.length}. Graft it to try each.`);
    },
  };
}

/** One value, which is required unless there is a `usual` one. */
export function one<Value>(kind: Kind<Value>, meaning: string, usual?: Value): Input<Value> {
  const value = optional(kind, meaning);
  return {
    description: { ...value.description, AtLeast: 1, Default: usual },
    read(branch, name) {
      const given = value.read(branch, name) ?? usual;
      if (given === undefined) throw inputError(`${name} has no data.`);
      return given;
    },
  };
}

export function output<Value>(kind: Kind<Value>, meaning: string): Output<readonly Value[]> {
  return {
    description: { Description: meaning, ParamType: kind.paramType },
    write: (values) => values.map(kind.write),
  };
}

export function inputError(message: string): TrivarError {
  return new TrivarError('invalid-argument', message);
}
