/** rhino3dm cannot join faces, so a Brep is written as the tables that brep-tables.ts reads, then decoded. */
import { edgeUses, type Loop, type Solid, type Trim } from '../../src/brep/solid';
import { cyclic, range } from '../../src/core/collections';
import { domainOf } from '../../src/spline/basis';
import { endOf, netSize, type Nurbs, startOf, weightsOf } from '../../src/spline/nurbs';
import { permute } from '../../src/spline/reshape';
import { LOOP_TYPE, TRIM_TAIL_LENGTH } from './brep-tables';
import { CHUNK, chunk, type Content, doubles, integers, objectChunk } from './chunks';

const CLASS_ID = {
  brep: 'c5dbb56060e6d311bfe40010830122f0',
  nurbsCurve: 'ddd4d74e47e9d311bfe50010830122f0',
  nurbsSurface: 'ded4d74e47e9d311bfe50010830122f0',
} as const;

/** The major version is the high digit. Breps of 3.1 are the first with meshes. */
const VERSION = { plain: Uint8Array.of(0x10), brep: Uint8Array.of(0x31) } as const;
const TRIM_TYPE = { boundary: 1, mated: 2, seam: 3, singular: 4 } as const;
const SIDE = { west: 3, south: 4, east: 5, north: 6 } as const;
/** Its least corner is above its greatest, which has openNURBS work the box out. */
const UNSET_BOX = doubles([1, 0, 0, -1, 0, 0]);

/** A trim with the face whose only loop it is in. */
interface PlacedTrim extends Trim {
  readonly face: number;
  readonly vertices: readonly [start: number, end: number];
}

/** The archive of a shell of untrimmed NURBS faces, with the archive of a render mesh for each face. */
export function brepBytes(solid: Solid, meshes: readonly Uint8Array[]): Uint8Array {
  const trims = solid.faces.flatMap(({ loops: [loop] }, face) =>
    loop.map((trim, index): PlacedTrim => {
      const vertices = [vertexBefore(solid, loop, index), vertexBefore(solid, loop, index + 1)] as const;
      return { ...trim, face, vertices };
    }),
  );
  const trimsWhere = (test: (trim: PlacedTrim) => boolean) =>
    range(trims.length).filter((at) => test(trims[at]));
  return objectChunk(CLASS_ID.brep, [
    VERSION.brep,
    table(trims, ({ curve }) => nurbsRecord(curve, 2)),
    table(solid.edges, ({ curve }) => nurbsRecord(curve, 3)),
    table(solid.faces, ({ surface }) => nurbsRecord(surface.nurbs, 3)),
    table(solid.vertices, (_, vertex) => vertexRecord(solid, vertex)),
    table(solid.edges, (_, edge) =>
      edgeRecord(
        solid,
        edge,
        trimsWhere((trim) => trim.edge === edge),
      ),
    ),
    table(trims, (trim, index) => trimRecord(solid, trim, index)),
    table(solid.faces, (_, face) => [
      integers([face, ...list(trimsWhere((trim) => trim.face === face)), LOOP_TYPE.outer, face]),
    ]),
    table(solid.faces, ({ reversed }, face) => [
      integers([face, ...list([face]), face, Number(reversed), 0]),
    ]),
    UNSET_BOX,
    chunk(
      CHUNK.anonymous,
      meshes.flatMap((nested) => [Uint8Array.of(1), { nested }]),
    ),
    chunk(CHUNK.anonymous, [new Uint8Array(meshes.length)]), // No analysis meshes
  ]).nested;
}

function table<Entry>(
  entries: readonly Entry[],
  record: (entry: Entry, index: number) => Content[],
): Content {
  return chunk(CHUNK.anonymous, [VERSION.plain, integers([entries.length]), ...entries.flatMap(record)]);
}

function list(indices: readonly number[]): number[] {
  return [indices.length, ...indices];
}

/** A pole has no edge to tell, but is at the vertex where the next trim starts. */
function vertexBefore(solid: Solid, loop: Loop, index: number): number {
  const { edge, reversed } = cyclic(loop, index);
  if (edge === null) return vertexBefore(solid, loop, index + 1);
  return reversed ? solid.edges[edge].end : solid.edges[edge].start;
}

/** A closed edge is listed twice. */
function vertexRecord({ vertices, edges, tolerance }: Solid, vertex: number): Content[] {
  const incident = edges.flatMap(({ start, end }, edge) =>
    [start, end].filter((at) => at === vertex).map(() => edge),
  );
  return [integers([vertex]), doubles(vertices[vertex]), integers(list(incident)), doubles([tolerance])];
}

function edgeRecord({ edges, tolerance }: Solid, edge: number, trims: readonly number[]): Content[] {
  const { curve, start, end } = edges[edge];
  const domain = domainOf(curve.bases[0]);
  return [
    integers([edge, edge, 0]),
    doubles(domain),
    integers([start, end, ...list(trims)]),
    doubles([tolerance, ...domain]),
  ];
}

function trimRecord(solid: Solid, trim: PlacedTrim, index: number): Content[] {
  const domain = domainOf(trim.curve.bases[0]);
  const { edge, vertices, reversed, face } = trim;
  return [
    integers([index, index]),
    doubles(domain),
    integers([edge ?? -1, ...vertices, Number(reversed), trimType(solid, trim), sideOfTrim(trim), face]),
    doubles([0, 0, ...domain]),
    new Uint8Array(TRIM_TAIL_LENGTH),
  ];
}

function trimType(solid: Solid, { edge, face }: PlacedTrim): number {
  if (edge === null) return TRIM_TYPE.singular;
  const uses = edgeUses(solid)[edge];
  if (uses.length === 1) return TRIM_TYPE.boundary;
  return uses.every((use) => use.face === face) ? TRIM_TYPE.seam : TRIM_TYPE.mated;
}

/** The loop runs anticlockwise around the domain, so a trim's heading tells its side. */
function sideOfTrim({ curve }: Trim): number {
  const [[u0, v0], [u1, v1]] = [startOf(curve), endOf(curve)];
  if (v0 === v1) return u1 > u0 ? SIDE.south : SIDE.north;
  return v1 > v0 ? SIDE.east : SIDE.west;
}

function nurbsRecord(nurbs: Nurbs, dimension: number): Content[] {
  return [integers([1]), nurbsObject(nurbs, dimension)];
}

/** A curve or a surface. openNURBS leaves out the outermost knots, and its last direction runs fastest. */
function nurbsObject(nurbs: Nurbs, dimension: number): { nested: Uint8Array } {
  const { bases } = nurbs;
  const isRational = weightsOf(nurbs).some((weight) => weight !== 1);
  const { points } = permute(nurbs, range(bases.length).reverse());
  const orders = bases.map(({ degree }) => degree + 1);
  const isStored = (coordinate: number) => coordinate < dimension || (coordinate === 3 && isRational);
  return objectChunk(bases.length === 1 ? CLASS_ID.nurbsCurve : CLASS_ID.nurbsSurface, [
    VERSION.plain,
    integers([dimension, Number(isRational), ...orders, ...netSize(nurbs), 0, 0]),
    UNSET_BOX,
    ...bases.flatMap(({ knots }) => [integers([knots.length - 2]), doubles(knots.subarray(1, -1))]),
    integers([points.length / 4]),
    doubles(points.filter((_, index) => isStored(index % 4))),
  ]);
}
