// The command against the operating system: processes that hang, die or are signalled, and kernels that crash.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  BAR,
  bar,
  COMMAND,
  expectFailures,
  failure,
  fixture,
  folderWith,
  half,
  LETTER,
  linesOf,
} from '../cli/run';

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

test('STEP and IGES files that are damaged, open, or crash OpenCascade each fail alone', () => {
  const plate = fixture('thick-plate.step').toString();
  const cases = [
    ['half.step', half(plate), 'unreadable-file', /cut short/],
    ['half.igs', half(fixture('tube.igs')), 'unreadable-file', /cut short/],
    ['letter.step', LETTER, 'unreadable-file', /not a STEP file/],
    ['letter.igs', LETTER, 'unreadable-file', /not an IGES file/],
    ['open.igs', fixture('open-box.igs'), 'open-shell', /4 edges.*\(15, 2?0, 10\)/],
    ['no-loop.step', plate.replace(/(FACE_BOUND\('',)#\d+/, '$1$$'), 'kernel-failure', /crashed/],
  ];
  expectFailures(cases, ['tube.igs', fixture('tube.igs')], 10500 * Math.PI);
});

test('a kernel that has crashed is not used again', () => {
  const path = JSON.stringify(createRequire(import.meta.url).resolve('rhino3dm'));
  const breakFirstModule = `
    const start = require(${path});
    let starts = 0;
    const broken = async (settings) => {
      const rhino = await start(settings);
      if (starts++ === 0) rhino.File3dm.fromByteArray = () => { throw new WebAssembly.RuntimeError('unreachable'); };
      return rhino;
    };
    require.cache[${path}] = Object.assign(new module.constructor(${path}), { exports: broken, loaded: true });`;
  const files = { 'break.cjs': breakFirstModule, 'plate.3dm': fixture('plate.3dm') };
  expect(
    folderWith(files, ['--require', './break.cjs']).reportsOf('inspect plate.3dm plate.3dm --jobs 1'),
  ).toMatchObject({
    status: 1,
    reports: [failure('plate.3dm', 'kernel-failure', /crashed/), { solids: 1 }],
  });
});
