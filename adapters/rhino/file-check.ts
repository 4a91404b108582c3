/** rhino3dm trusts the lengths in a file and drops what it cannot read without a word, so we look first. */
import { TrivarError } from '../../src/core/error';

const SIGNATURE = '3D Geometry File Format';
/** The signature, then the version as text. */
const HEADER_LENGTH = 32;
const FIRST_VERSION_WITH_TABLES = 2;
const FIRST_VERSION_WITH_LONG_LENGTHS = 50;
/** A chunk with this bit holds a value in place of its length, and has no body. */
const SHORT_BIT = 0x80000000;
const CODE = { objectTable: 0x10000013, objectRecord: 0x20008070, endOfFile: 0x7fff } as const;

interface Extent {
  readonly code: number;
  readonly start: number;
  readonly end: number;
}

export function damagedFile(): TrivarError {
  return new TrivarError(
    'unreadable-file',
    'The .3dm file is truncated, damaged, or newer than this rhino3dm. Save it again from Rhino.',
  );
}

/** Checks the outline of a .3dm file, and gives the number of objects in its table; 0 if it has none. */
export function checkFile(bytes: Uint8Array): number {
  if (bytes.length === 0) throw new TrivarError('unreadable-file', 'The file is empty.');
  const header = String.fromCharCode(...bytes.subarray(0, HEADER_LENGTH));
  if (!header.startsWith(SIGNATURE)) {
    throw new TrivarError(
      'unreadable-file',
      `This is not a Rhino .3dm file: it does not start with "${SIGNATURE}".`,
    );
  }
  const version = Number(header.slice(SIGNATURE.length));
  if (version < FIRST_VERSION_WITH_TABLES) return 0;

  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const chunkHeaderLength = version < FIRST_VERSION_WITH_LONG_LENGTHS ? 8 : 12;
  const lengthAt = (at: number) =>
    chunkHeaderLength === 8 ? view.getUint32(at, true) : Number(view.getBigUint64(at, true));
  const chunksIn = (from: number, to: number): Extent[] => {
    const chunks: Extent[] = [];
    let end = from;
    while (end < to && chunks.at(-1)?.code !== CODE.endOfFile) {
      const start = end + chunkHeaderLength;
      if (start > to) throw damagedFile();
      const code = view.getUint32(end, true);
      end = code & SHORT_BIT ? start : start + lengthAt(end + 4);
      if (end > to) throw damagedFile();
      chunks.push({ code, start, end });
    }
    return chunks;
  };
  return chunksIn(HEADER_LENGTH, bytes.length)
    .filter(({ code }) => code === CODE.objectTable)
    .flatMap(({ start, end }) => chunksIn(start, end))
    .filter(({ code }) => code === CODE.objectRecord).length;
}
