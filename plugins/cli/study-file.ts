import type { Study } from '../../src/analysis/study';
import { TrivarError } from '../../src/core/error';
import { readBytes } from './files';

/** A brace, or a string with the colon that makes it a key. */
const JSON_TOKEN = /[{}]|("(?:[^"\\]|\\.)*")(\s*:)?/g;
const REPLACEMENT_CHARACTER = '\uFFFD';

/** The JSON of a study file, not yet checked as a study. */
export function readStudy(path: string): Study {
  const refusal = (cause: string) => new TrivarError('invalid-study', `The study ${path} ${cause}.`);
  const bytes = readBytes(path);
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  const lineAt = (position: number) => `line ${text.slice(0, position).split('\n').length}`;
  if (text.trim() === '') throw refusal('is empty');

  // A code page cannot be guessed, and units such as °C depend on it.
  const stray = text.search(new RegExp(`[\0${REPLACEMENT_CHARACTER}]`));
  if (stray >= 0) throw refusal(`has a character in ${lineAt(stray)} that is not UTF-8. Save it as UTF-8`);

  let study;
  try {
    study = JSON.parse(text) as Study;
  } catch (cause) {
    const message = (cause as Error).message
      .replace(/ in JSON at position (\d+).*/, (_, position: string) => ` in ${lineAt(Number(position))}`)
      .replace(/ is not valid JSON$/, '')
      .replace(/\s+/g, ' ');
    throw refusal(`is not valid JSON: ${message}`);
  }
  const repeat = repeatedKey(text);
  if (repeat) throw refusal(`repeats the key ${repeat[1]} in ${lineAt(repeat.index)}. Give it once`);
  return study;
}

/** Windows PowerShell and Notepad write UTF-16, with a byte-order mark. */
function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  return first === 0xfe && second === 0xff ? 'utf-16be' : 'utf-8';
}

/** `JSON.parse` keeps the last of equal keys, and so would drop a list of loads without a word. */
function repeatedKey(json: string): RegExpExecArray | undefined {
  const openObjects: Set<string>[] = [];
  for (const match of json.matchAll(JSON_TOKEN)) {
    const [token, key, colon] = match;
    if (token === '{') openObjects.unshift(new Set());
    if (token === '}') openObjects.shift();
    if (!colon) continue;
    if (openObjects[0].has(key)) return match;
    openObjects[0].add(key);
  }
  return undefined;
}
