import { TrivarError } from '../../core/error';
import type { Vector3 } from '../../math/vector';

const LONGEST_QUOTE = 24;

/** The words of a BREP text, one after another. Its errors name the line and the record. */
export class Tokens {
  /** The record being read, for messages. */
  private record = 'the header';
  private position = 0;
  private readonly pattern = /\S+/g;

  constructor(private readonly text: string) {}

  damaged(cause: string): TrivarError {
    const line = this.text.slice(0, this.position).split('\n').length;
    return new TrivarError(
      'unreadable-file',
      `The BREP text is damaged at line ${line}, in ${this.record}: ${cause}. Export it again.`,
    );
  }

  unexpected(word: string, expected: string): TrivarError {
    return this.damaged(`"${word.slice(0, LONGEST_QUOTE)}" stands where ${expected} should be`);
  }

  word(): string {
    this.pattern.lastIndex = this.position;
    const match = this.pattern.exec(this.text);
    if (!match) throw this.damaged('it ends too soon');
    this.position = this.pattern.lastIndex;
    return match[0];
  }

  peek(): string {
    const { position } = this;
    const word = this.word();
    this.position = position;
    return word;
  }

  number(): number {
    const word = this.word();
    if (!Number.isFinite(Number(word))) throw this.unexpected(word, 'a number');
    return Number(word);
  }

  count(): number {
    const word = this.word();
    if (!/^\d+$/.test(word)) throw this.unexpected(word, 'a whole number');
    return Number(word);
  }

  flag(): boolean {
    return this.count() !== 0;
  }

  point(dimension: 2 | 3 = 3): Vector3 {
    return [this.number(), this.number(), dimension === 3 ? this.number() : 0];
  }

  skip(count: number): void {
    this.list(count, () => this.word());
  }

  /** Grows as it reads, so that a damaged count cannot claim memory. */
  list<Item>(count: number, read: () => Item): Item[] {
    const items: Item[] = [];
    while (items.length < count) {
      items.push(read());
    }
    return items;
  }

  /** The item of a table with a number, which counts from 1. */
  lookUp<Item>(table: readonly Item[], noun: string, number = this.count()): Item {
    if (!(number >= 1 && number <= table.length)) throw this.damaged(`there is no ${noun} ${number}`);
    return table[number - 1];
  }

  /** A heading, a count and that many records, each of which may refer to those before it. */
  table<Item>(heading: string, read: (earlier: readonly Item[], count: number) => Item): Item[] {
    const word = this.word();
    if (word !== heading) throw this.unexpected(word, `"${heading}"`);
    const count = this.count();
    const items: Item[] = [];
    while (items.length < count) {
      this.record = `record ${items.length + 1} of "${heading}"`;
      items.push(read(items, count));
    }
    return items;
  }

  /** Moves to just before the next such word. */
  skipTo(word: string): void {
    const position = this.text.indexOf(word, this.position);
    this.position = position < 0 ? this.text.length : position;
  }
}
