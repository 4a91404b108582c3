import * as z from 'zod';
import { type ErrorCode, TrivarError } from '../core/error';
import { formatPoint, type Vector3 } from '../math/vector';
import { show } from './quantity';
import { suggestion } from './spelling';
import type { Varying } from './study';

/** Checks input against a schema, and reports one fault with its path. */
export function parseWith<Output>(schema: z.ZodType<Output>, input: unknown): Output {
  const outcome = schema.safeParse(input, { error: describe });
  if (outcome.success) return outcome.data;
  // A misspelt key also makes the right one missing, and is the better thing to report.
  const { issues } = outcome.error;
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const code: ErrorCode = (issue.code === 'custom' && issue.params?.code) || 'invalid-study';
  throw studyError(z.core.toDotPath(issue.path), issue.message, code);
}

export function studyError(path: string, message: string, code: ErrorCode = 'invalid-study'): TrivarError {
  return new TrivarError(code, `In the study${path && `, at ${path}`}: ${message}`);
}

/** Runs `work`, and puts a path in the study before the message of any failure. */
export function atPath<Value>(path: string, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    throw error instanceof TrivarError ? studyError(path, error.message, error.code) : error;
  }
}

function describe(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'invalid_value') {
    const known = issue.values.map(String);
    if (issue.input === undefined) return `this is missing. Use one of ${known.join(', ')}.`;
    return `${show(issue.input)} is not allowed. ${suggestion(String(issue.input), known)}`;
  }
  if (issue.code !== 'invalid_type') return undefined;
  if (issue.input === undefined) return 'this is missing.';
  const expected = issue.expected === 'int' ? 'whole number' : issue.expected;
  return `expected ${/^[aeiou]/.test(expected) ? 'an' : 'a'} ${expected}, not ${show(issue.input)}.`;
}

/** An object that refuses unknown keys. */
export function record<Shape extends z.ZodRawShape>(shape: Shape) {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `"${issue.keys[0]}" is not a known key. ${suggestion(issue.keys[0], Object.keys(shape))}`
        : undefined,
  });
}

/** A record with the common keys, and exactly one of the alternatives. */
export function oneOf<Common extends z.ZodRawShape, Alternatives extends z.ZodRawShape>(
  common: Common,
  alternatives: Alternatives,
) {
  const keys = Object.keys(alternatives);
  return record({ ...common, ...z.object(alternatives).partial().shape }).refine(
    (value: Record<string, unknown>) => keys.filter((key) => value[key] !== undefined).length === 1,
    `give exactly one of ${keys.join(', ')}.`,
  );
}

/** Lets the input choose its schema. A union would report the faults of every branch. */
export function choice<Output>(choose: (input: unknown) => z.ZodType<Output>): z.ZodType<Output> {
  return z.unknown().transform((input, context) => {
    const outcome = choose(input).safeParse(input, { error: describe });
    if (outcome.success) return outcome.data;
    for (const issue of outcome.error.issues) {
      context.addIssue({ ...issue });
    }
    return z.NEVER;
  });
}

/** A schema from a function that throws a `TrivarError` on bad input. */
export function readBy<Value>(read: (input: unknown) => Value): z.ZodType<Value> {
  return z.unknown().transform((input, context) => {
    try {
      return read(input);
    } catch (error) {
      if (!(error instanceof TrivarError)) throw error;
      context.addIssue({ code: 'custom', message: error.message, params: { code: error.code } });
      return z.NEVER;
    }
  });
}

/** As `readBy`, but also takes a function of position, whose every value is then read in the same way. */
export function varying<Value>(key: string, read: (input: unknown) => Value): z.ZodType<Varying<Value>> {
  return readBy((input) => {
    if (typeof input !== 'function') return read(input);
    return (point: Vector3) => {
      const output: unknown = input(point);
      try {
        return read(output);
      } catch (error) {
        if (!(error instanceof TrivarError)) throw error;
        throw new TrivarError(
          error.code,
          `The function for ${key}, at ${formatPoint(point)}: ${error.message}`,
        );
      }
    };
  });
}
