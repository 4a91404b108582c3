import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BAR, bar, failure, folderWith, linesOf } from './run';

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
    expect(reportsOf('inspect z.brep parts notes --jobs 1')).toEqual({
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
    expect(run('convert a b -o out/{folder}/{name}-{extension}.vtu --jobs 1').status).toBe(0);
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
