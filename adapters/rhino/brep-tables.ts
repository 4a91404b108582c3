/** The eight tables in which openNURBS stores a Brep. They are the only way to its trimming curves. */
import type { Vector3 } from '../../src/math/vector';
import type { Interval } from '../../src/spline/basis';
import { CHUNK, ChunkReader, unknownLayout } from './chunks';

export const LOOP_TYPE = { outer: 1, inner: 2, slit: 3 } as const;

/** The part of a stored curve that an edge or a trim runs along. */
export interface CurveUse {
  readonly curve: number;
  readonly interval: Interval;
  readonly isCurveReversed: boolean;
}

/** Tolerances that were never set are negative. */
export interface BrepTables {
  /** Each curve and surface is the archive of an object; an empty slot has no bytes. */
  readonly trimCurves: readonly Uint8Array[];
  readonly edgeCurves: readonly Uint8Array[];
  readonly surfaces: readonly Uint8Array[];
  readonly vertices: readonly { point: Vector3; tolerance: number }[];
  readonly edges: readonly (CurveUse & { start: number; end: number; tolerance: number })[];
  /** At a pole the edge is -1. */
  readonly trims: readonly (CurveUse & { edge: number; reversed: boolean })[];
  readonly loops: readonly { trims: number[]; type: number }[];
  readonly faces: readonly { loops: number[]; surface: number; reversed: boolean }[];
}

const MAJOR_VERSION = 3;
const INTEGER = 4;
const INTERVAL = 16;
/** The last bytes of a trim, of which only the first is in use. */
export const TRIM_TAIL_LENGTH = 48;

export function readBrepTables(bytes: Uint8Array): BrepTables {
  const object = new ChunkReader(bytes).chunk(CHUNK.object);
  object.chunk(CHUNK.classId);
  const data = object.chunk(CHUNK.classData);
  if (data.byte() >> 4 !== MAJOR_VERSION) throw unknownLayout();
  const table = <Entry>(readEntry: (reader: ChunkReader) => Entry): Entry[] => {
    const reader = data.chunk(CHUNK.anonymous);
    reader.byte(); // The table's version
    return reader.list(() => readEntry(reader));
  };
  return {
    trimCurves: table(readObject),
    edgeCurves: table(readObject),
    surfaces: table(readObject),
    vertices: table(readVertex),
    edges: table(readEdge),
    trims: table(readTrim),
    loops: table(readLoop),
    faces: table(readFace),
  };
}

function readObject(reader: ChunkReader): Uint8Array {
  return reader.integer() ? reader.wholeChunk(CHUNK.object) : new Uint8Array();
}

function readIndices(reader: ChunkReader): number[] {
  return reader.list(() => reader.integer());
}

function readVertex(reader: ChunkReader): BrepTables['vertices'][number] {
  reader.skip(INTEGER); // Its index, as in all the records below
  const point: Vector3 = [reader.double(), reader.double(), reader.double()];
  readIndices(reader); // Its edges
  return { point, tolerance: reader.double() };
}

function readEdge(reader: ChunkReader): BrepTables['edges'][number] {
  reader.skip(INTEGER);
  const curve = reader.integer();
  const isCurveReversed = reader.integer() !== 0;
  const interval: Interval = [reader.double(), reader.double()];
  const [start, end] = [reader.integer(), reader.integer()];
  readIndices(reader); // Its trims
  const tolerance = reader.double();
  reader.skip(INTERVAL); // Its own domain
  return { curve, interval, isCurveReversed, start, end, tolerance };
}

function readTrim(reader: ChunkReader): BrepTables['trims'][number] {
  reader.skip(INTEGER);
  const curve = reader.integer();
  const interval: Interval = [reader.double(), reader.double()];
  const edge = reader.integer();
  reader.skip(2 * INTEGER); // Its vertices
  const reversed = reader.integer() !== 0;
  reader.skip(3 * INTEGER + 2 * INTERVAL); // Its type, side and loop; its tolerances and own domain
  const isCurveReversed = reader.byte() !== 0;
  reader.skip(TRIM_TAIL_LENGTH - 1);
  return { curve, interval, isCurveReversed, edge, reversed };
}

function readLoop(reader: ChunkReader): BrepTables['loops'][number] {
  reader.skip(INTEGER);
  const loop = { trims: readIndices(reader), type: reader.integer() };
  reader.skip(INTEGER); // Its face
  return loop;
}

function readFace(reader: ChunkReader): BrepTables['faces'][number] {
  reader.skip(INTEGER);
  const face = { loops: readIndices(reader), surface: reader.integer(), reversed: reader.integer() !== 0 };
  reader.skip(INTEGER); // Its material
  return face;
}
