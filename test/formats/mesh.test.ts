import { describe, expect, it } from 'vitest';
import { measureSolid } from '../../src/brep/measure';
import { concatenate, utf8 } from '../../src/formats/bytes';
import { readObj } from '../../src/formats/mesh/obj';
import { readOff } from '../../src/formats/mesh/off';
import { readPly } from '../../src/formats/mesh/ply';
import { readStl } from '../../src/formats/mesh/stl';
import { box, BOX_QUADS } from '../mesh/samples';

const { points, faces } = box([2, 3, 4], [-1, 0.5, 0]);
const text = (...lines) => utf8(lines.flat(2).join('\r\n') + '\r\n');
const edited = (bytes, from, to) => utf8(new TextDecoder().decode(bytes).replace(from, to));

/** Takes pairs of a DataView type and a value. */
function pack(fields, isLittleEndian = true) {
  return concatenate(
    fields.map(([type, value]) => {
      const bytes = new Uint8Array(Number(type.match(/\d+/)) / 8);
      new DataView(bytes.buffer)[`set${type}`](0, value, isLittleEndian);
      return bytes;
    }),
  );
}

const textStl = text(
  'solid my brick',
  faces.map((face) => [
    'facet normal 0 0 0',
    ' outer loop',
    ...face.map((at) => `  vertex ${points[at].map((x) => x.toExponential()).join(' ')}`),
    ' endloop',
    'endfacet',
  ]),
  'endsolid',
);
const binaryStl = (header, count = faces.length) =>
  concatenate([
    utf8(header.padEnd(80)),
    pack([['Uint32', count]]),
    ...faces.map((face) =>
      pack([...[0, 0, 0, ...face.flatMap((at) => points[at])].map((x) => ['Float32', x]), ['Uint16', 0]]),
    ),
  ]);
const obj = (corner) =>
  text(
    '# a brick',
    points.map((point) => `v ${point.join(' ')}`),
    'vn 0 0 1',
    'g sides',
    BOX_QUADS.map((quad) => `f ${quad.map(corner).join(' ')}`),
  );
const listed = [points.map((point) => point.join(' ')), BOX_QUADS.map((quad) => `4 ${quad.join(' ')} 255`)];
const off = text('OFF', '# a brick', '8 6 12', ...listed);
const plyHeader = (format) => [
  'ply',
  `format ${format} 1.0`,
  'element vertex 8',
  ...['float x', 'double y', 'short z'].map((property) => `property ${property}`),
  'element face 6',
  'property list uchar int vertex_indices',
  'property uchar red',
  'end_header',
];
const textPly = text(plyHeader('ascii'), ...listed);
const binaryPly = (order) =>
  concatenate([
    text(plyHeader(`binary_${order}_endian`)),
    pack(
      [
        ...points.flatMap((point) => ['Float32', 'Float64', 'Int16'].map((type, at) => [type, point[at]])),
        ...BOX_QUADS.flatMap((quad) => [['Uint8', 4], ...quad.map((at) => ['Int32', at]), ['Uint8', 255]]),
      ],
      order === 'little',
    ),
  ]);

it.each([
  ['text STL', readStl, textStl],
  ['binary STL', readStl, binaryStl('brick')],
  ['binary STL that starts with "solid"', readStl, binaryStl('solid brick')],
  ['OBJ with v/vt/vn', readObj, obj((at) => `${at + 1}/1/1`)],
  ['OBJ with negative indices', readObj, obj((at) => `${at - 8}//1`)],
  ['OBJ with continued lines', readObj, obj((at, corner) => `${corner === 2 ? '\\\n' : ''}${at + 1}`)],
  ['OFF', readOff, off],
  ['text PLY', readPly, textPly],
  ['little-endian PLY', readPly, binaryPly('little')],
  ['big-endian PLY', readPly, binaryPly('big')],
])('reads %s', (_, read, bytes) => {
  const { unit, solids, warnings } = read(concatenate([utf8('pad'), bytes]).subarray(3), { name: 'brick' });
  expect([unit, solids.map(({ name }) => name), warnings]).toEqual([null, ['brick'], []]);
  expect(measureSolid(solids[0])).toMatchObject({
    volume: expect.closeTo(24, 12),
    area: expect.closeTo(52, 12),
  });
});

it('fills a polygon that is not convex without overlap', () => {
  const outline = ['2 1', '1 1', '1 2', '0 2', '0 0', '2 0'];
  const bytes = text(
    [0, 1].map((z) => outline.map((corner) => `v ${corner} ${z}`)),
    'f 6 5 4 3 2 1',
    'f 12 7 8 9 10 11',
    [1, 2, 3, 4, 5, 6].map((a) => `f ${a} ${(a % 6) + 1} ${(a % 6) + 7} ${a + 6}`),
  );
  expect(measureSolid(readObj(bytes).solids[0])).toMatchObject({ volume: expect.closeTo(3, 12), area: 14 });
});

describe('damage is named, and a wild count allocates nothing', () => {
  it.each([
    [readStl, edited(textStl, '-1e+0', '-1,0'), /line 4: "-1,0" stands where a number/],
    [readStl, edited(textStl, 'endsolid', ''), /line 86: it ends/],
    [readStl, binaryStl('solid').subarray(0, 300), /calls for 684 bytes, and it has 300/],
    [readStl, binaryStl('brick', 4e9), /calls for 200000000084 bytes/],
    [readObj, obj((at) => at), /line 12: a face uses a vertex/],
    [readObj, binaryStl('\x01'), /line 1: .* a keyword/],
    [readOff, edited(off, '8 6', '8 6000000000'), /line 17: it ends where a face/],
    [readOff, edited(off, '4 0 2', '4000000000 0 2'), /line 12: a face has 5 of/],
    [readPly, edited(textPly, 'vertex 8', 'vertex 8000000000'), /line 24: it ends/],
    [readPly, edited(textPly, 'double', 'real'), /line 5: "real" stands where a type/],
    [readPly, binaryPly('big').subarray(0, -3), /byte \d+: it ends too soon/],
  ])('case %#', (read, bytes, message) => {
    expect(() => read(bytes)).toThrow(
      expect.objectContaining({ code: 'unreadable-file', message: expect.stringMatching(message) }),
    );
  });
});
