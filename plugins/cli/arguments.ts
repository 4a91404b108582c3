import { parseArgs } from 'node:util';
import { type LengthUnit, parseLengthUnit } from '../../src/brep/units';
import { METHOD_NAMES, type MethodName } from '../../src/pipeline/parameterize';
import { checkSolveOptions, type SolveOptions } from '../../src/pipeline/solve';
import type { ViewOptions } from '../../src/visualize/subject';
import { checkOutputs, OUTPUT_EXTENSIONS } from './output';

export const USAGE = `Usage:
  trivar inspect FILE... [--unit U]
  trivar convert FILE... [--method M] [--degree P] [--tolerance T] [-o OUT]...
  trivar solve   FILE... (--study STUDY.json | --modes N --material NAME) [--accuracy A]
                         [--method M] [--degree P] [-o OUT]...

  --unit U          the unit of a file that states none (default mm)
  --method M        ${METHOD_NAMES.join(', ')} (default auto)
  --degree P        the least degree of the spline
  --tolerance T     how far its boundary may be off, as a fraction of the diagonal (default 0.001)
  --study FILE      supports, loads and probes, as JSON
  --modes N         the first N elastic modes of the free solid
  --material NAME   steel, aluminium, ...
  --accuracy A      the relative error to reach (default 0.01)
  --max-unknowns N  stop refining here, with a warning
  -o, --output OUT  ${OUTPUT_EXTENSIONS.join(' ')}; may repeat; {name} is the input's name
  --patches         write a solid for each patch to CAD formats
  --field NAME      the field to show first, such as vonMises or stress.yy
  --mode N          the mode to show first
  --deformation F   write the shape deformed by this factor, or "auto"
  --json            one JSON object a line, one line a file

Exit status: 0 all done, 1 some file failed, 2 wrong usage.`;

export type Command = 'inspect' | 'convert' | 'solve';

/** What the command line asks for. */
export interface Request {
  readonly command: Command;
  readonly files: readonly string[];
  readonly outputs: readonly string[];
  readonly unit?: LengthUnit;
  readonly options: SolveOptions;
  readonly view: ViewOptions;
  readonly studyFile?: string;
  readonly modes?: number;
  readonly material?: string;
  readonly json: boolean;
}

const text = { type: 'string' } as const;
const flag = { type: 'boolean' } as const;

const OPTIONS = {
  unit: text,
  method: text,
  degree: text,
  tolerance: text,
  study: text,
  modes: text,
  material: text,
  accuracy: text,
  'max-unknowns': text,
  output: { type: 'string', short: 'o', multiple: true },
  patches: flag,
  field: text,
  mode: text,
  deformation: text,
  json: flag,
  help: { type: 'boolean', short: 'h' },
  version: flag,
} as const;

type OptionName = keyof typeof OPTIONS;

const FOR_INSPECT: readonly OptionName[] = ['unit', 'json'];
const FOR_CONVERT: readonly OptionName[] = [
  ...FOR_INSPECT,
  'method',
  'degree',
  'tolerance',
  'output',
  'patches',
  'field',
];
const ALLOWED: Record<Command, readonly string[]> = {
  inspect: FOR_INSPECT,
  convert: FOR_CONVERT,
  solve: Object.keys(OPTIONS),
};

/** Throws on wrong usage. */
export function parseRequest(args: string[]): Request | 'help' | 'version' {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  if (values.help) return 'help';
  if (values.version) return 'version';
  const [command, ...files] = positionals;
  if (command !== 'inspect' && command !== 'convert' && command !== 'solve') {
    throw new Error(
      `${command ? `There is no command "${command}".` : 'No command.'} Use inspect, convert or solve.`,
    );
  }
  if (files.length === 0) throw new Error(`${command} needs at least one file.`);
  const stray = Object.keys(values).find((name) => !ALLOWED[command].includes(name));
  if (stray) throw new Error(`${command} does not take --${stray}.`);
  const isFreeModal =
    values.modes !== undefined && values.material !== undefined && values.study === undefined;
  const isStudy = values.study !== undefined && values.modes === undefined && values.material === undefined;
  if (command === 'solve' && !isFreeModal && !isStudy) {
    throw new Error('solve needs either --study, or both --modes and --material.');
  }

  const numberOf = (
    name: 'degree' | 'tolerance' | 'accuracy' | 'max-unknowns' | 'modes' | 'mode' | 'deformation',
  ) => {
    const value = values[name];
    if (value === undefined) return undefined;
    if (value.trim() === '' || !Number.isFinite(Number(value))) {
      throw new Error(`--${name} needs a number, not "${value}".`);
    }
    return Number(value);
  };
  const options = {
    method: values.method as MethodName | undefined,
    degree: numberOf('degree'),
    tolerance: numberOf('tolerance'),
    accuracy: numberOf('accuracy'),
    maxUnknowns: numberOf('max-unknowns'),
  };
  checkSolveOptions(options);
  const modes = numberOf('modes');
  if (modes !== undefined && !(Number.isInteger(modes) && modes > 0)) {
    throw new Error('--modes needs a whole, positive number.');
  }
  const outputs = values.output ?? [];
  checkOutputs(outputs, files, values.study);
  return {
    command,
    files,
    outputs,
    unit: values.unit === undefined ? undefined : parseLengthUnit(values.unit),
    options,
    view: {
      field: values.field,
      mode: numberOf('mode'),
      deformation: values.deformation === 'auto' ? 'auto' : numberOf('deformation'),
    },
    studyFile: values.study,
    modes,
    material: values.material,
    json: values.json ?? false,
  };
}
