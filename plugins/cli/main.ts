import { createRequire } from 'node:module';
import type { Progress } from '../../src/core/task';
import { unloadKernels } from '../node';
import { parseRequest, type Request, USAGE } from './arguments';
import { runOn } from './commands';
import { describeReport, printable } from './text';

const DONE = 0;
const SOME_FILE_FAILED = 1;
const WRONG_USAGE = 2;
const ERASE_LINE = '\r\x1b[K';

async function main(args: string[]): Promise<number> {
  let request;
  try {
    request = parseRequest(args);
  } catch (error) {
    console.error(`trivar: ${printable((error as Error).message)} See trivar --help.`);
    return WRONG_USAGE;
  }
  if (request === 'help') console.log(USAGE);
  else if (request === 'version') console.log(createRequire(import.meta.url)('trivar/package.json').version);
  else return runAll(request);
  return DONE;
}

async function runAll(request: Request): Promise<number> {
  let status = DONE;
  for (const file of request.files) {
    const onProgress = ({ stage, fraction }: Progress) =>
      showStatus(`${file}: ${stage} ${fraction > 0 ? `${Math.round(100 * fraction)} %` : ''}`);
    onProgress({ stage: 'reading', fraction: 0 });
    const report = await runOn(file, request, onProgress);
    showStatus('');
    if ('error' in report && report.error.code === 'kernel-failure') unloadKernels();
    if (request.json) console.log(JSON.stringify(report));
    else if ('error' in report) console.error(printable(`trivar: ${file}: ${report.error.message}`));
    else console.log(describeReport(report));
    if ('error' in report || ('certified' in report && !report.certified)) status = SOME_FILE_FAILED;
  }
  return status;
}

function showStatus(line: string): void {
  const { stderr } = process;
  if (stderr.isTTY) stderr.write(ERASE_LINE + printable(line).slice(1 - stderr.columns));
}

// A reader that has had enough, such as `head`, is no failure.
process.stdout.on('error', () => process.exit(process.exitCode));
process.exitCode = await main(process.argv.slice(2));
