import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { readStudy } from '../../plugins/cli/study-file';

const folder = mkdtempSync(join(tmpdir(), 'trivar-study-'));
afterAll(() => rmSync(folder, { recursive: true }));

function read(content) {
  writeFileSync(join(folder, 'study.json'), content);
  return readStudy(join(folder, 'study.json'));
}

const STUDY = { analysis: 'heat', heat: [{ name: '"name": {', temperature: '100 °C' }, { name: 'name' }] };
const TEXT = JSON.stringify(STUDY, null, 2);

test.each([
  ['UTF-8', TEXT],
  ['UTF-8 with a byte-order mark and CRLF', `\uFEFF${TEXT.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\uFEFF${TEXT}`, 'utf16le').swap16()],
])('a study in %s is read', (_, content) => {
  expect(read(content)).toEqual(STUDY);
});

test.each([
  ['nothing', ' \n', /is empty/],
  ['a code page', Buffer.from(TEXT, 'latin1'), /line 6 that is not UTF-8/],
  ['a trailing comma', '{\n"analysis": "heat",\n}', /not valid JSON: .* in line 3\.$/],
  ['a comment', `// Mine\n${TEXT}`, /^[^\n]*not valid JSON: [^\n]*Mine[^\n]*$/],
  ['a repeated key', '{ "loads": [{}],\n"loads": [] }', /repeats the key "loads" in line 2/],
])('a study with %s is refused', (_, content, cause) => {
  expect(() => read(content)).toThrow(
    expect.objectContaining({ code: 'invalid-study', message: expect.stringMatching(cause) }),
  );
});
