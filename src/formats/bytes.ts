import { sum } from '../core/collections';
import { TrivarError } from '../core/error';

/** An array's own memory. That is little-endian on every platform that runs WebAssembly in practice. */
export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

export function concatenate(pieces: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(sum(pieces.map(({ length }) => length)));
  let offset = 0;
  for (const piece of pieces) {
    whole.set(piece, offset);
    offset += piece.length;
  }
  return whole;
}

export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/** A text file, as its bytes or already decoded. */
export type TextSource = Uint8Array | ArrayBuffer | string;

/** Decodes UTF-8 or UTF-16, without the byte-order mark, and ends every line with a line feed. */
export function textOf(source: TextSource): string {
  const text = typeof source === 'string' ? source : decode(source);
  return text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
}

function decode(source: Uint8Array | ArrayBuffer): string {
  if (!ArrayBuffer.isView(source) && !(source instanceof ArrayBuffer)) {
    throw new TrivarError('invalid-argument', "Give the file's bytes, as a Uint8Array, or its text.");
  }
  const bytes = ArrayBuffer.isView(source) ? bytesOf(source) : new Uint8Array(source);
  const [first, second] = bytes;
  if (first === 0xfe || (first === 0 && second > 0)) return new TextDecoder('utf-16be').decode(bytes);
  return new TextDecoder(first === 0xff || second === 0 ? 'utf-16le' : 'utf-8').decode(bytes);
}
