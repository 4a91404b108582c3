import type { Result } from '../../src/analysis/result';
import type { Inspection } from '../../src/brep/inspect';
import type { LengthUnit } from '../../src/brep/units';
import { maximum, minimum, sum } from '../../src/core/collections';
import { asTrivarError, type ErrorCode } from '../../src/core/error';
import { add } from '../../src/math/vector';
import { summarize, type Summary } from '../../src/pipeline/summary';
import type { Input } from './input';

/** The reports below are the lines of `--json`. Their top-level figures are totals or worst cases over `parts`. */
interface Header {
  readonly file: string;
  readonly unit: LengthUnit | null;
  readonly solids: number;
  readonly warnings: readonly string[];
}

export interface InspectReport extends Header {
  readonly volume: number;
  readonly area: number;
  readonly faces: number;
  readonly parts: readonly Inspection[];
}

export interface ConvertReport extends Header, Omit<Summary, 'name'> {
  readonly parts: readonly Summary[];
  readonly outputs: readonly string[];
}

type Answer = Pick<
  Result,
  'analysis' | 'unknowns' | 'estimatedError' | 'frequencies' | 'reactions' | 'probes' | 'heatFlows' | 'energy'
>;

export type SolvedPart = Summary & Answer & Pick<Result, 'steps'>;

export interface SolveReport extends ConvertReport, Answer {
  readonly parts: readonly SolvedPart[];
}

export interface FailureReport {
  readonly file: string;
  readonly error: { readonly code: ErrorCode; readonly message: string };
}

export type Report = InspectReport | ConvertReport | SolveReport | FailureReport;

export function failureReport(file: string, error: unknown): FailureReport {
  const { code, message } = asTrivarError(error);
  return { file, error: { code, message } };
}

function headerOf(file: string, { unit, parts, warnings }: Input): Header {
  return { file, unit, solids: parts.length, warnings };
}

export function inspectReport(file: string, input: Input, parts: readonly Inspection[]): InspectReport {
  return {
    ...headerOf(file, input),
    volume: sum(parts.map(({ volume }) => volume)),
    area: sum(parts.map(({ area }) => area)),
    faces: sum(parts.map(({ faces }) => faces.length)),
    parts,
  };
}

export function convertReport(
  file: string,
  input: Input,
  parts: readonly Summary[],
  outputs: readonly string[],
): ConvertReport {
  const column = <Key extends keyof Summary>(key: Key) => parts.map((part) => part[key]);
  return {
    ...headerOf(file, input),
    method: new Set(column('method')).size === 1 ? parts[0].method : 'mixed',
    refusals: column('refusals').flat(),
    certified: column('certified').every(Boolean),
    degree: maximum(column('degree')),
    elements: sum(column('elements')),
    controlPoints: sum(column('controlPoints')),
    minScaledJacobian: minimum(column('minScaledJacobian')),
    deviation: maximum(column('deviation')),
    volume: sum(column('volume')),
    folds: column('folds').flat(),
    undecided: column('undecided').flat(),
    singularities: column('singularities').flat(),
    outputs,
    parts,
  };
}

export function solveReport(
  file: string,
  input: Input,
  results: readonly Result[],
  outputs: readonly string[],
): SolveReport {
  const parts = results.map(solvedPart);
  const errors = parts.flatMap(({ estimatedError }) => estimatedError ?? []);
  const energies = parts.flatMap(({ energy }) => energy ?? []);
  const prefixed = ({ volume, warnings }: Result) =>
    warnings.map((warning) => (parts.length > 1 ? `${volume.shape.name}: ${warning}` : warning));
  return {
    ...convertReport(file, input, parts, outputs),
    warnings: [...input.warnings, ...results.flatMap(prefixed)],
    analysis: parts[0].analysis,
    unknowns: sum(parts.map(({ unknowns }) => unknowns)),
    estimatedError: errors.length === parts.length ? maximum(errors) : null,
    frequencies: parts
      .flatMap(({ frequencies }) => frequencies)
      .sort((a, b) => a - b)
      .slice(0, maximum(parts.map(({ frequencies }) => frequencies.length))),
    energy: energies.length > 0 ? sum(energies) : null,
    reactions: totalReactions(results),
    heatFlows: parts.flatMap(({ heatFlows }) => heatFlows),
    probes: Object.fromEntries(parts.flatMap(({ probes }) => Object.entries(probes))),
    parts,
  };
}

function solvedPart(result: Result): SolvedPart {
  const { analysis, unknowns, estimatedError, frequencies, energy, reactions, heatFlows, probes, steps } =
    result;
  return {
    ...summarize(result.volume),
    analysis,
    unknowns,
    estimatedError,
    frequencies,
    energy,
    reactions,
    heatFlows,
    probes,
    steps,
  };
}

function totalReactions(results: readonly Result[]): Result['reactions'] {
  const all = results.flatMap(({ reactions }) => reactions ?? []);
  const total = (key: 'total' | 'applied') => ({
    force: all.map((reactions) => reactions[key].force).reduce(add),
    moment: all.map((reactions) => reactions[key].moment).reduce(add),
  });
  return all.length === 0
    ? null
    : { supports: all.flatMap(({ supports }) => supports), total: total('total'), applied: total('applied') };
}
