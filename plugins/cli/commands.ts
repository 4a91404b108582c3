import type { Result } from '../../src/analysis/result';
import { parseStudy } from '../../src/analysis/schema';
import type { Study } from '../../src/analysis/study';
import { inspect } from '../../src/brep/inspect';
import type { Body } from '../../src/brep/shape';
import { TrivarError } from '../../src/core/error';
import type { TaskOptions } from '../../src/core/task';
import { parameterize } from '../../src/pipeline/parameterize';
import { solve } from '../../src/pipeline/solve';
import { summarize } from '../../src/pipeline/summary';
import type { Volume } from '../../src/volume/volume';
import type { Request } from './arguments';
import { readInput } from './input';
import { outputWarnings, writeOutputs } from './output';
import { convertReport, inspectReport, type Report, solveReport } from './report';
import { readStudy } from './study-file';

/** Does what is asked with one file. A failure is a report too. */
export async function runOn(
  file: string,
  request: Request,
  onProgress: TaskOptions['onProgress'],
): Promise<Report> {
  try {
    const options = { ...request.options, onProgress };
    return await COMMANDS[request.command](file, { ...request, options });
  } catch (error) {
    if (error instanceof TrivarError) return { file, error: { code: error.code, message: error.message } };
    const cause = error instanceof Error ? error.message : String(error);
    return {
      file,
      error: {
        code: 'internal',
        message: `Trivar failed unexpectedly (${cause}). Please report this, with the file.`,
      },
    };
  }
}

const COMMANDS = { inspect: inspectFile, convert: convertFile, solve: solveFile };

async function inspectFile(file: string, { unit }: Request): Promise<Report> {
  const input = await readInput(file, unit);
  return inspectReport(file, input, input.parts.map(solidOf).map(inspect));
}

function solidOf(part: Body | Volume): Body {
  const shape = 'shape' in part ? part.shape : part;
  if (shape.kind !== 'region') return shape;
  throw new TrivarError('no-solid', `"${shape.name}" is a planar region, not a solid.`);
}

async function convertFile(file: string, { unit, options, outputs, view }: Request): Promise<Report> {
  const input = await readInput(file, unit);
  const volumes: Volume[] = [];
  for (const part of input.parts) {
    volumes.push(
      'shape' in part ? part.refine({ degree: options.degree }) : await parameterize(part, options),
    );
  }
  const summaries = volumes.map((volume, at) => ({
    ...summarize(volume),
    ...('shape' in input.parts[at] && { method: 'imported' }),
  }));
  const warnings = [...input.warnings, ...outputWarnings(outputs, volumes)];
  return convertReport(
    file,
    { ...input, warnings },
    summaries,
    await writeOutputs(outputs, file, volumes, view),
  );
}

async function solveFile(file: string, request: Request): Promise<Report> {
  const { unit, options, outputs, view, studyFile, modes, material = '' } = request;
  const study: Study = studyFile ? readStudy(studyFile) : { analysis: 'modal', modes, material };
  // A mistake in the study should not wait for a CAD kernel to start.
  parseStudy(study);
  const input = await readInput(file, unit);
  const results: Result[] = [];
  for (const part of input.parts) {
    results.push(await solve(part, study, options));
  }
  const warnings = [...input.warnings, ...outputWarnings(outputs, results)];
  const written = await writeOutputs(outputs, file, results, view, study);
  return solveReport(file, { ...input, warnings }, results, written);
}
