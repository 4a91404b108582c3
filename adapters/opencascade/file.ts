import { TrivarError } from '../../src/core/error';

/** The contents of a file. */
export type FileData = Uint8Array | ArrayBuffer;

export function bytesOf(data: FileData): Uint8Array {
  if (!ArrayBuffer.isView(data) && !(data instanceof ArrayBuffer)) {
    throw new TrivarError('invalid-argument', "Give the file's bytes, as a Uint8Array or an ArrayBuffer.");
  }
  if (data.byteLength === 0) throw new TrivarError('unreadable-file', 'The file is empty.');
  return data instanceof ArrayBuffer ? new Uint8Array(data) : data;
}
