import type { Progress } from '../../src/core/task';
import { printable } from './text';

const ERASE_LINE = '\r\x1b[K';
/** For a terminal that does not tell its width. */
const USUAL_COLUMNS = 80;

/** The line of progress on stderr, if that is a terminal. */
export class StatusLine {
  private readonly running = new Map<number, Progress>();
  private finished = 0;

  constructor(private readonly files: readonly string[]) {}

  update(index: number, progress: Progress): void {
    this.running.set(index, progress);
    this.draw();
  }

  finish(index: number): void {
    this.running.delete(index);
    this.finished++;
    this.draw();
  }

  /** Lets `print` write where the line was. */
  above(print: () => void): void {
    this.write('');
    print();
    this.draw();
  }

  private draw(): void {
    const { files, finished } = this;
    if (this.running.size === 0) return this.write('');
    const count = files.length > 1 ? `${finished} of ${files.length} done. ` : '';
    const room = Math.max(1, (process.stderr.columns || USUAL_COLUMNS) - 1 - count.length);
    const stages = [...this.running].map(([index, { stage, fraction }]) => {
      return `${files[index]}: ${stage}${fraction > 0 ? ` ${Math.round(100 * fraction)} %` : ''}`;
    });
    const line = printable(stages.join(' | '));
    this.write(count + (stages.length > 1 ? line.slice(0, room) : line.slice(-room)));
  }

  private write(line: string): void {
    if (process.stderr.isTTY) process.stderr.write(ERASE_LINE + line);
  }
}
