import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, vi } from 'vitest';
import { toBrepText } from '../../adapters/opencascade';
import { parseRequest } from '../../plugins/cli/arguments';
import { runBatch } from '../../plugins/cli/batch';
import { cuboid, expectNear, volumeOf } from '../analysis/shapes';

export const COMMAND = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

export const fixture = (name) => readFileSync(new URL(`../../fixtures/${name}`, import.meta.url));

/** A bar of 20 × 4 × 2 along x, as BREP text, which needs no kernel and states no unit. */
export const BAR = toBrepText(volumeOf(cuboid([20, 4, 2])));

/** A stress of 10 MPa along the bar, and none across it. */
export const PULL = {
  analysis: 'static',
  material: 'steel',
  supports: ['x', 'y', 'z'].map((axis) => ({ on: { side: `${axis}min` }, fix: axis })),
  loads: [{ on: { side: 'xmax' }, force: ['80 N', 0, 0] }],
  probes: [{ name: 'end', at: [20, 0, 0] }],
};

/** A folder with these files, which lasts for one test, and the built command to run in it. */
export function folderWith(files, nodeOptions = []) {
  const cwd = mkdtempSync(join(tmpdir(), 'trivar-cli-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    const isData = typeof content === 'string' || ArrayBuffer.isView(content);
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), isData ? content : JSON.stringify(content));
  }

  function run(line) {
    const args = [...nodeOptions, COMMAND, ...line.split(' ').filter(Boolean)];
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
    expect(stdout + stderr).not.toMatch(/\.js:\d|failed unexpectedly/);
    return { status, stdout, stderr };
  }

  /** With --json, every line of stdout is a report, and nothing else is printed. */
  function reportsOf(line) {
    const { status, stdout, stderr } = run(`${line} --json`);
    expect(stderr).toBe('');
    return { status, reports: linesOf(stdout).map((report) => JSON.parse(report)) };
  }

  /** The report of a single file, made in this process, which shares its kernels and is far quicker. */
  async function reportOf(line) {
    const before = process.cwd();
    const print = vi.spyOn(console, 'log').mockReturnValue();
    process.chdir(cwd);
    try {
      const isDone = await runBatch(parseRequest([...line.split(' '), '--json']), [COMMAND]);
      expect(print).toHaveBeenCalledOnce();
      return { status: isDone ? 0 : 1, ...JSON.parse(print.mock.calls[0][0]) };
    } finally {
      process.chdir(before);
      print.mockRestore();
    }
  }

  return {
    cwd,
    reportOf,
    run,
    reportsOf,
    read: (name) => readFileSync(join(cwd, name)),
    list: () => readdirSync(cwd, { recursive: true }).sort(),
  };
}

export function linesOf(text) {
  expect(text).toMatch(/\n$/);
  return text.slice(0, -1).split('\n');
}

export const failure = (file, code, cause) => ({
  file,
  error: { code, message: expect.stringMatching(cause) },
});

export const half = (content) => content.slice(0, content.length >> 1);
export const LETTER = 'Dear colleague,\nthe model is attached.\n';

/** Each case is a file's name, its content or null, the code and the cause. A good file follows them. */
export function expectFailures(cases, good, volume) {
  const files = [...cases, good].filter(([, content]) => content !== null);
  const { reportsOf } = folderWith(Object.fromEntries(files));
  const { status, reports } = reportsOf(
    `inspect --jobs 1 ${[...cases, good].map(([name]) => name).join(' ')}`,
  );
  expect(status).toBe(1);
  expect(reports.slice(0, -1)).toEqual(cases.map(([name, , code, cause]) => failure(name, code, cause)));
  expectNear(reports.at(-1).volume, volume, 1e-6);
}

/** The report of `BAR`, taken as millimetres. */
export const bar = (file) => expect.objectContaining({ file, volume: expect.closeTo(160, 6) });
