import { expect, test } from 'vitest';
import { writeTrivar } from '../../src/formats';
import { cubes } from '../visualize/samples';
import { BAR, expectFailures, failure, fixture, folderWith, half, LETTER, linesOf, PULL } from './run';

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
])('a study with %s fails, and writes nothing', async (_, change, code, cause) => {
  const { reportOf, list } = folderWith({ 'bar.brep': BAR, 'study.json': { ...PULL, ...change } });
  expect(await reportOf('solve bar.brep --study study.json -o bar.html')).toEqual({
    status: 1,
    ...failure('bar.brep', code, cause),
  });
  expect(list()).toEqual(['bar.brep', 'study.json']);
});
