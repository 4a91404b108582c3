import { chunks, fitted, plainName } from '../../src/formats/spline/writing';

/** Abaqus reads this many characters of a number, and this many entries of a line. */
const [NUMBER_WIDTH, ENTRIES_PER_LINE] = [20, 16];
const LONGEST_COMMENT = 200;

export function dataLine(...values: readonly (number | string)[]): string {
  return values.map((value) => (typeof value === 'number' ? fitted(value, NUMBER_WIDTH) : value)).join(', ');
}

/** One record over several lines. A comma at the end of a line continues it. */
export function continuedLines(values: readonly number[]): string[] {
  const lines = chunks(values, ENTRIES_PER_LINE - 1).map((line) => dataLine(...line));
  return lines.map((line, at) => (at + 1 < lines.length ? `${line},` : line));
}

/** It may hold users' names, which stay on its one line. */
export function comment(text: string): string {
  return `** ${plainName(text, LONGEST_COMMENT)}`;
}

/** A set of control points, which count from 0 here and from 1 in the deck. */
export function nodeSet(name: string, nodes: Iterable<number>): string[] {
  const labels = [...nodes].sort((a, b) => a - b).map((node) => node + 1);
  return [`*NSET, NSET=${name}`, ...chunks(labels, ENTRIES_PER_LINE).map((line) => dataLine(...line))];
}
