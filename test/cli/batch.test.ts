import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { BAR, COMMAND, failure, fixture, folderWith, linesOf } from './run';

/** Loaded into every process of a run. It brings about the mishap that a file is named after. */
const MISHAPS = String.raw`
  const fs = require('node:fs');
  const { readFileSync, renameSync } = fs;
  const mishaps = {
    hang() { require('node:net').connect('hanging.socket'); for (;;); },
    killed: () => process.kill(process.pid, 'SIGKILL'),
    exit: () => process.exit(7),
    greedy() { for (const kept = []; ; ) kept.push(Array(1e6).fill(0.5)); },
    noisy: () => console.log('noise'),
    slow() { while (!fs.existsSync('quick.vtu')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20); },
  };
  fs.readFileSync = (path, ...rest) => {
    mishaps[/^(\w+)\.brep$/.exec(path)?.[1]]?.();
    return readFileSync(path, ...rest);
  };
  fs.renameSync = (from, to) => {
    renameSync(from, to);
    if (to === 'interrupted.vtu') process.kill(process.pid, 'SIGINT');
  };
  require('node:module').syncBuiltinESMExports();`;

const WITH_MISHAPS = ['--require', './.mishaps.cjs'];

function barsNamed(names, nodeOptions = []) {
  const bars = Object.fromEntries(names.map((name) => [`${name}.brep`, BAR]));
  const folder = folderWith({ '.mishaps.cjs': MISHAPS, ...bars }, [...WITH_MISHAPS, ...nodeOptions]);
  const made = () => folder.list().filter((name) => !/\.(brep|cjs)$/.test(name));
  return { ...folder, made };
}

const bar = (file) => expect.objectContaining({ file, volume: expect.closeTo(160, 6) });

describe('folders', () => {
  test('give their models by name, at any depth, in the order of the arguments', () => {
    const { reportsOf, cwd } = folderWith({
      'z.brep': BAR,
      'parts/b.BREP': BAR,
      'parts/a/deep.brep': BAR,
      'parts/c.step': '',
      'parts/.hidden.brep': BAR,
      'parts/README.txt': 'Bars.',
      'parts/study.json': '{}',
      'notes/list.xml': '<list/>',
    });
    symlinkSync('..', join(cwd, 'parts/a/circle'));
    expect(reportsOf('inspect z.brep parts notes')).toEqual({
      status: 1,
      reports: [
        bar('z.brep'),
        bar(join('parts/a/deep.brep')),
        bar(join('parts/b.BREP')),
        failure(join('parts/c.step'), 'unreadable-file', /empty/),
        failure('notes', 'unreadable-file', /No model.*folder/),
      ],
    });
  });

  test('with equal names clash before anything is written, unless {folder} tells them apart', () => {
    const { run, list } = folderWith({ 'a/bar.brep': BAR, 'b/bar.brep': BAR });
    const before = list();
    const { status, stderr } = run('convert a b -o out/{name}.vtu');
    expect([status, list()]).toEqual([2, before]);
    expect(stderr).toMatch(
      /out.bar\.vtu would be written twice, for a.bar\.brep and for b.bar\.brep.*\{folder\}/,
    );
    expect(run('convert a b -o out/{folder}/{name}-{extension}.vtu').status).toBe(0);
    expect(list().filter((name) => name.endsWith('.vtu'))).toEqual([
      'out/a/bar-brep.vtu',
      'out/b/bar-brep.vtu',
    ]);
  });

  test('do not have their models overwritten through a link', () => {
    const { run, cwd } = folderWith({ 'parts/bar.brep': BAR });
    symlinkSync('parts', join(cwd, 'out'));
    expect(run('convert parts -o out/{name}.brep')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('is an input'),
    });
  });
});

describe('workers', () => {
  test('run side by side, and their reports keep the order given', () => {
    const { reportsOf } = barsNamed(['slow', 'quick', 'noisy']);
    expect(reportsOf('convert slow.brep quick.brep noisy.brep --jobs 2 --timeout 60 -o {name}.vtu')).toEqual({
      status: 0,
      reports: [bar('slow.brep'), bar('quick.brep'), bar('noisy.brep')],
    });
  });

  test('that hang are stopped, and the time limit starts anew for the next file', () => {
    const { reportsOf } = barsNamed(['hang', 'good']);
    expect(reportsOf('inspect hang.brep good.brep --jobs 1 --timeout 5')).toEqual({
      status: 1,
      reports: [failure('hang.brep', 'timed-out', /after 5 s/), bar('good.brep')],
    });
  });

  test('that die or run out of memory fail their own file and no other', () => {
    const names = ['killed', 'exit', 'greedy', 'good'];
    const { reportsOf, made } = barsNamed(names, ['--max-old-space-size=100']);
    const files = names.map((name) => `${name}.brep`).join(' ');
    expect(reportsOf(`convert ${files} --jobs 1 -o {name}.vtu`)).toEqual({
      status: 1,
      reports: [
        failure('killed.brep', 'crashed', /SIGKILL/),
        failure('exit.brep', 'crashed', /status 7/),
        failure('greedy.brep', 'too-large', /out of memory/),
        bar('good.brep'),
      ],
    });
    expect(made()).toEqual(['good.vtu']);
  });

  test('start a kernel once each', () => {
    const countStarts = `
      const { instantiate } = WebAssembly;
      WebAssembly.instantiate = (bytes, ...rest) => {
        if (bytes.length > 1e6) require('node:fs').appendFileSync('starts', process.pid + '\\n');
        return instantiate(bytes, ...rest);
      };`;
    const files = { 'count.cjs': countStarts, 'plate.3dm': fixture('plate.3dm') };
    const { run, read } = folderWith(files, ['--require', './count.cjs']);
    expect(run(`inspect ${'plate.3dm '.repeat(5)} --jobs 2`).status).toBe(0);
    const starts = linesOf(read('starts').toString());
    expect([starts.length, new Set(starts).size]).toEqual([2, 2]);
  });
});

describe.skipIf(process.platform === 'win32')('a run that is stopped', () => {
  function start(cwd, line) {
    const child = spawn(process.execPath, [...WITH_MISHAPS, COMMAND, ...line.split(' ')], {
      cwd,
      stdio: 'ignore',
    });
    onTestFinished(() => child.kill('SIGKILL'));
    return { child, ending: once(child, 'exit') };
  }

  test('while it writes leaves all outputs of that file, and starts no other', async () => {
    const { cwd, made } = barsNamed(['interrupted', 'next']);
    const { ending } = start(
      cwd,
      'convert interrupted.brep next.brep --jobs 1 -o {name}.vtu -o {name}.trivar',
    );
    expect(await ending).toEqual([null, 'SIGINT']);
    expect(made()).toEqual(['interrupted.trivar', 'interrupted.vtu']);
  });

  test('even by SIGKILL leaves no worker behind', async () => {
    const { cwd, made } = barsNamed(['hang']);
    const listener = createServer().listen(join(cwd, 'hanging.socket'));
    const { child } = start(cwd, 'convert hang.brep --timeout 1000 -o {name}.vtu');
    const [worker] = await once(listener, 'connection');
    listener.close();
    child.kill('SIGKILL');
    await once(worker.resume(), 'close');
    expect(made()).toEqual([]);
  });
});

test('people get a table, and progress on a terminal, which is wiped at the end', () => {
  const terminal = 'Object.assign(process.stderr, { isTTY: true, columns: 60 });';
  const files = { 'terminal.cjs': terminal, 'bar.brep': BAR, 'empty.brep': '' };
  const { run } = folderWith(files, ['--require', './terminal.cjs']);
  const { status, stdout, stderr } = run('convert bar.brep empty.brep --unit mm --jobs 1');
  expect(status).toBe(1);
  expect(linesOf(stdout).slice(-4)).toEqual([
    expect.stringMatching(/^file +status +solids +volume mm³ +method +elements +seconds$/),
    expect.stringMatching(/^bar\.brep +done +1 +160 +blocks +\d+ +[\d.]+$/),
    expect.stringMatching(/^empty\.brep +unreadable-file +[\d.]+$/),
    expect.stringMatching(/^1 of 2 files done, 1 failed, in [\d.]+ s\.$/),
  ]);
  const lines = stderr.split('\r\x1b[K');
  expect(lines).toContain('0 of 2 done. bar.brep: reading');
  expect(lines).toContain('trivar: empty.brep: The file is empty.\n');
  expect(lines.at(-1)).toBe('');
});
