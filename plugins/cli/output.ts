import { extname, parse, resolve } from 'node:path';
import type { Subject, ViewOptions } from '../../src/visualize/subject';
import * as kernels from '../node';
import { type Writer, WRITERS } from '../shared/write';
import { type OutputFile, writeWhole } from './files';

export const OUTPUT_EXTENSIONS = Object.keys(WRITERS);

function writerOf(path: string): Writer | undefined {
  return WRITERS[extname(path).toLowerCase()];
}

function pathFor(pattern: string, input: string): string {
  return pattern.replaceAll('{name}', () => parse(input).name);
}

/** Throws if an output has no format, or would replace an input or another output. */
export function checkOutputs(patterns: readonly string[], inputs: readonly string[], study?: string): void {
  const unknown = patterns.find((pattern) => !writerOf(pattern));
  if (unknown) {
    throw new Error(
      `The format of ${unknown} is not known. End it in one of ${OUTPUT_EXTENSIONS.join(' ')}.`,
    );
  }
  const read = new Set([...inputs, ...(study ? [study] : [])].map((path) => resolve(path)));
  const written = new Set<string>();
  for (const path of inputs.flatMap((input) => patterns.map((pattern) => pathFor(pattern, input)))) {
    if (read.has(resolve(path))) throw new Error(`${path} is an input, and is not to be overwritten.`);
    if (written.has(resolve(path))) {
      throw new Error(
        `${path} would be written twice. Put {name} in it, and give the inputs different names.`,
      );
    }
    written.add(resolve(path));
  }
}

/** Gives the paths written. If one format fails, none is written. */
export async function writeOutputs(
  patterns: readonly string[],
  input: string,
  subjects: readonly Subject[],
  view: ViewOptions,
): Promise<string[]> {
  const files: OutputFile[] = [];
  for (const pattern of patterns) {
    const write = WRITERS[extname(pattern).toLowerCase()];
    files.push({ path: pathFor(pattern, input), bytes: await write(subjects, view, kernels) });
  }
  await writeWhole(files);
  return files.map(({ path }) => path);
}
