import { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { TrivarError } from '../../src/core/error';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  ENOTDIR: 'a part of its path is not a folder',
  EEXIST: 'a part of its path is not a folder',
  ENOSPC: 'the disk is full',
  EROFS: 'the disk is read-only',
};

function causeOf(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return CAUSES[code] ?? message;
}

export function readBytes(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (cause) {
    throw new TrivarError('unreadable-file', `Cannot read ${path}: ${causeOf(cause)}.`, { cause });
  }
}

export interface OutputFile {
  readonly path: string;
  readonly bytes: Uint8Array;
}

/** Writes each file beside its place and renames them once all are there, so none is ever seen half written. */
export async function writeWhole(files: readonly OutputFile[]): Promise<void> {
  const draftOf = (path: string) => join(dirname(path), `.${basename(path)}.${process.pid}.tmp`);
  const drafts: string[] = [];
  let current = '';
  // While a handler is set, Ctrl-C waits for this synchronous code to end.
  const leave = () => process.exit(130);
  process.on('SIGINT', leave);
  try {
    for (const { path, bytes } of files) {
      current = path;
      mkdirSync(dirname(path), { recursive: true });
      if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw new Error(CAUSES.EISDIR);
      drafts.push(draftOf(path));
      writeFileSync(draftOf(path), bytes);
    }
    for (const { path } of files) {
      current = path;
      renameSync(draftOf(path), path);
    }
  } catch (cause) {
    drafts.forEach((draft) => rmSync(draft, { force: true }));
    throw new TrivarError('unwritable-file', `Cannot write ${current}: ${causeOf(cause)}.`, { cause });
  } finally {
    await new Promise((resume) => setTimeout(resume, 1));
    process.off('SIGINT', leave);
  }
}
