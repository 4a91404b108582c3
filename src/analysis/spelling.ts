import { leastBy, range } from '../core/collections';

/** The end of a message about an unknown word: the nearest known one, or all of them if none is near. */
export function suggestion(word: string, known: readonly string[]): string {
  const cost = (candidate: string) => editDistance(word.toLowerCase(), candidate.toLowerCase());
  const nearest = leastBy(known, cost);
  const isNear = cost(nearest) <= Math.max(word.length, nearest.length) / 2;
  return isNear ? `Did you mean "${nearest}"?` : `Use one of ${known.join(', ')}.`;
}

/** The fewest insertions, deletions and replacements between two words (Levenshtein 1966). */
function editDistance(a: string, b: string): number {
  let row = range(b.length + 1);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + Number(a[i] !== b[j])));
    }
    row = next;
  }
  return row[b.length];
}
