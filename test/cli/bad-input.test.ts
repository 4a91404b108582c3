import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { writeTrivar } from '../../src/formats';
import { expectNear } from '../analysis/shapes';
import { cubes } from '../visualize/samples';
import { BAR, failure, fixture, folderWith, linesOf, PULL } from './run';

const half = (content) => content.slice(0, content.length >> 1);
const LETTER = 'Dear colleague,\nthe model is attached.\n';

/** Each case is a file's name, its content or null, the code and the cause. A good file follows them. */
function expectFailures(cases, good, volume, nodeOptions) {
  const files = [...cases, good].filter(([, content]) => content !== null);
  const { reportsOf } = folderWith(Object.fromEntries(files), nodeOptions);
  const { status, reports } = reportsOf(
    `inspect --jobs 1 ${[...cases, good].map(([name]) => name).join(' ')}`,
  );
  expect(status).toBe(1);
  expect(reports.slice(0, -1)).toEqual(cases.map(([name, , code, cause]) => failure(name, code, cause)));
  expectNear(reports.at(-1).volume, volume, 1e-6);
}

test('missing, empty, truncated and wrong files each fail, and the next file is still done', () => {
  const cases = [
    ['missing.step', null, /no such file/],
    ...['step', 'igs', '3dm', 'brep', 'trivar'].map((extension) => [`empty.${extension}`, '', /is empty/]),
    ['half.3dm', half(fixture('plate.3dm')), /truncated/],
    ['long-chunk.3dm', Uint8Array.from(fixture('plate.3dm')).with(40, 1), /damaged/],
    ['half.brep', half(BAR), /line \d+.*ends too soon/],
    ['half.trivar', half(writeTrivar(cubes(1))), /cut short|truncated/],
    ['letter.3dm', LETTER, /not a Rhino/],
    ['letter.brep', LETTER, /not .*BREP/],
    ['letter.trivar', LETTER, /not a \.trivar/],
    ['letter.docx', LETTER, /none of the kinds.*\.step/],
  ];
  expectFailures(
    cases.map((entry) => entry.toSpliced(2, 0, 'unreadable-file')),
    ['bar.brep', BAR],
    160,
  );
});

test('so do STEP and IGES files that are damaged, open, or crash OpenCascade', () => {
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

test('a shape that blocks cannot do gets one line, which says why', () => {
  const { run, list } = folderWith({ 'hollow.brep': fixture('hollow-cube.brep') });
  const { status, stdout, stderr } = run('convert hollow.brep --method blocks -o hollow.vtu');
  expect([status, stdout]).toEqual([1, '']);
  expect(linesOf(stderr)).toEqual([
    expect.stringMatching(/^trivar: hollow.brep: .*no block structure.*Not extruded: face 6 \(sphere/),
  ]);
  expect(list()).toEqual(['hollow.brep']);
});

const [load] = PULL.loads;

test.each([
  [
    'a selector that matches nothing',
    { loads: [{ ...load, on: { name: 'seat' } }] },
    'empty-selection',
    /seat/,
  ],
  ['an unknown key', { suports: [] }, 'invalid-study', /"suports".*"supports"/],
  [
    'an unknown unit',
    { loads: [{ ...load, force: ['80 stone', 0, 0] }] },
    'unknown-unit',
    /loads\[0\].*stone/,
  ],
  ['an unknown material', { material: 'steal' }, 'invalid-study', /"steal".*"steel"/],
  ['supports that let it slide', { supports: PULL.supports.slice(0, 2) }, 'unconstrained', /slide along z/],
  [
    'a probe outside',
    { probes: [{ name: 'far', at: [50, 0, 0] }] },
    'outside-volume',
    /probes\[0\].*30 mm outside/,
  ],
])('a study with %s fails, and writes nothing', (_, change, code, cause) => {
  const { reportsOf, list } = folderWith({ 'bar.brep': BAR, 'study.json': { ...PULL, ...change } });
  expect(reportsOf('solve bar.brep --study study.json -o bar.html')).toEqual({
    status: 1,
    reports: [failure('bar.brep', code, cause)],
  });
  expect(list()).toEqual(['bar.brep', 'study.json']);
});
