import { describe, expect, it } from 'vitest';
import { analyze, inspect, solve, summarize, volumeFromBlocks } from '../../src';
import { measurePatch } from '../../src/bezier/measure';
import { elementMap } from '../../src/bezier/mesh';
import { cartesianProduct, range } from '../../src/core/collections';
import { readBext, writeBext } from '../../src/formats';
import { coons, extrude, line } from '../../src/spline/construct';
import { scaleWeights } from '../../src/spline/reshape';
import { cuboid, expectNear } from '../analysis/shapes';
import {
  expectOnlyClearErrors,
  expectSameMap,
  ring,
  text,
  TURNS,
  twoPatches,
  UNEQUAL,
  UNEQUAL_VOLUME,
} from './spline-samples';

/** A bar of 4 × 1 × 1 in two elements, with C¹ quadratic B-splines along x. */
const NODES = cartesianProduct([
  [0, 1, 3, 4],
  [0, 1],
  [0, 1],
]).map((point) => [...point, 1].join(' '));
const OPERATORS = [
  [
    [1, 0, 0],
    [0, 1, 0.5],
    [0, 0, 0.5],
  ],
  [
    [0.5, 0, 0],
    [0.5, 1, 0],
    [0, 0, 1],
  ],
];
const ELEMENTS = OPERATORS.map((operator, first) => ({
  ids: range(4).flatMap((layer) => range(3).map((at) => 4 * layer + first + at)),
  rows: range(4).flatMap((layer) =>
    operator.map((row) => range(4).flatMap((other) => row.map((value) => (other === layer ? value : 0)))),
  ),
}));
const sparse = (row) =>
  `s ${row.filter(Boolean).length} ${row.flatMap((value, at) => (value ? [at, value] : [])).join(' ')}`;
const keywords = (tag, rowLine) =>
  [
    'nodeN 16\nelemN 2',
    ...NODES.map((node) => `${tag} ${node}`),
    ...ELEMENTS.flatMap(({ ids, rows }) => ['belem 12 2 1 1', ids.join(' '), ...rows.map(rowLine)]),
  ].join('\n');

const SAMPLES = {
  '2.0': [
    'B E X T 2.0\n$# a comment\n7 16 2 24 1',
    ...NODES,
    '1\n1 2 12 12 2 1 1',
    ...ELEMENTS.flatMap(({ ids }, element) => [
      ids.map((id) => id + 1).join(' '),
      ids.map((_, at) => 12 * element + at + 1).join(' '),
    ]),
    '1 0\n24 12',
    ...ELEMENTS.flatMap(({ rows }) => rows.map((row) => row.join(' '))),
  ].join('\n'),
  keywords: `B E X T\ntype hex\n${keywords('gnode', (row, at) => (at % 2 ? sparse(row) : `d ${row.join(' ')}`))}`,
  iga: `# a comment\ntype volume\n${keywords('node', (row) => row.join(' '))}\nset 1 node corner 0`,
};

const PULL = {
  analysis: 'static',
  material: { youngsModulus: '1000 MPa', poissonsRatio: 0 },
  supports: [{ on: { side: 'xmin' }, fix: 'xyz' }],
  loads: [{ on: { side: 'xmax' }, pressure: '-5 MPa' }],
};

describe.each(Object.keys(SAMPLES))('the BEXT dialect %s', (dialect) => {
  const roundTrip = (volumes) => readBext(writeBext(volumes, { dialect })).volumes;

  it("keeps the file's own basis, and solves on it and on its refinements", async () => {
    const [volume] = readBext(SAMPLES[dialect].replaceAll('\n', '\r\n')).volumes;
    expect(summarize(volume)).toMatchObject({
      method: 'imported',
      certified: true,
      elements: 2,
      controlPoints: 16,
    });
    expect(inspect(volume.shape).faces).toHaveLength(6);
    for (const result of [await analyze(volume, PULL), await solve(volume, PULL)]) {
      expectNear(result.probe([3, 0.5, 0.5]).displacement, [0.015, 0, 0], 1e-9);
    }
  });

  it('round-trips a rational solid of unequal degrees and sizes', () => {
    const volume = volumeFromBlocks([UNEQUAL]);
    const [mesh, read] = [volume, roundTrip(volume)[0]].map((each) => each.extract());
    expectNear([...read.controlPoints], [...mesh.controlPoints], 1e-15);
    expect(read.elements).toHaveLength(6);
    range(6).forEach((element) => expectSameMap(elementMap(read, element), elementMap(mesh, element)));
  });

  it('keeps two volumes that touch apart', () => {
    const volumes = roundTrip([0, 1].map((x) => volumeFromBlocks([cuboid([1, 2, 3], [x, 0, 0])])));
    expectNear(
      volumes.map((volume) => summarize(volume).volume),
      [6, 6],
      1e-12,
    );
  });

  it('gives a result or a clear error for a damaged file', () => {
    expectOnlyClearErrors(readBext, SAMPLES[dialect], 23);
  });
});

describe('a volume known by its extraction', () => {
  const reread = (patches, resolution = {}) => {
    const volume = volumeFromBlocks(patches).refine(resolution);
    return [volume, readBext(writeBext(volume)).volumes[0]];
  };
  /** Bilinear quadrilaterals with these corners. One that is the mean of two others hangs between them. */
  const planar = (points, elements) =>
    readBext(
      [
        `type plane nodeN ${points.length} elemN ${elements.length}`,
        ...points.map(([x, y]) => `node ${x} ${y} 0 1`),
        ...elements.map((corners) => {
          const ids = [...new Set(corners.flat())];
          const shares = (id) =>
            corners.map((corner) => ([corner].flat().includes(id) ? 1 / [corner].flat().length : 0));
          return `belem ${ids.length} 1 1 ${ids.join(' ')} ${ids.flatMap(shares).join(' ')}`;
        }),
      ].join('\n'),
    ).volumes[0];

  it('has the frequencies of its source, around an axis and with weights in proportion', async () => {
    const study = { analysis: 'modal', modes: 3, material: 'steel' };
    for (const patches of [[ring(0, 2)], twoPatches((patch) => scaleWeights(TURNS[9](patch), 3))]) {
      const [source, read] = reread(patches);
      expectNear((await analyze(read, study)).frequencies, (await analyze(source, study)).frequencies, 1e-7);
    }
  });

  it('finds the blocks and faces again, whichever way the elements are turned', () => {
    for (const turn of [20, 45]) {
      const [, read] = reread(twoPatches(TURNS[turn]));
      expect(read.patches()).toHaveLength(1);
      expect(inspect(read.shape).faces).toHaveLength(6);
      expectNear(measurePatch(read.refine({ degree: 3 }).patches()[0]), UNEQUAL_VOLUME, 1e-9);
    }
    expect(reread([ring(1, 2)])[1].shape.faces).toHaveLength(4);
  });

  it('keeps the blocks that meet at an irregular edge', () => {
    const [a, b, c, centre] = [
      [0, 0, 0],
      [6, 0, 0],
      [0, 6, 0],
      [2, 2, 0],
    ];
    const middle = (p, q) => p.map((x, axis) => (x + q[axis]) / 2);
    const kites = [
      [a, b, c],
      [b, c, a],
      [c, a, b],
    ].map(([p, q, r]) =>
      extrude(
        coons([
          line(p, middle(p, r)),
          line(middle(p, q), centre),
          line(p, middle(p, q)),
          line(middle(p, r), centre),
        ]),
        [0, 0, 1],
      ),
    );
    const [, read] = reread(kites, { parts: 2 });
    expect(read.patches()).toHaveLength(3);
    expectNear(summarize(read.refine({ degree: 2 })).volume, 18, 1e-12);
  });

  it('is whole across a T-junction', async () => {
    const points = [
      [0, 0],
      [1, 0],
      [0, 2],
      [1, 2],
      [3, 0],
      [3, 1],
      [3, 2],
    ];
    const volume = planar(points, [
      [0, 1, 2, 3],
      [1, 4, [1, 3], 5],
      [[1, 3], 5, 3, 6],
    ]);
    expect(volume.extract().boundary).toHaveLength(7);
    const study = { ...PULL, plane: 'stress', supports: [{ on: { side: 'xmin' }, fix: 'xy' }] };
    for (const result of [await analyze(volume, study), await solve(volume, study)]) {
      expectNear(result.probe([3, 1]).displacement[0], 0.015, 1e-9);
    }
  });

  it('turns left-handed elements, but reports one that is folded over its neighbour', () => {
    const strip = (x) =>
      planar(
        [
          [0, 0],
          [2, 0],
          [0, 1],
          [2, 1],
          [x, 0.2],
          [x, 0.8],
        ],
        [
          [1, 0, 3, 2],
          [1, 4, 3, 5],
        ],
      );
    expect(summarize(strip(3))).toMatchObject({ certified: true, volume: expect.closeTo(2.8, 12) });
    const folded = strip(1.5);
    expect(folded.certificate.folds).toHaveLength(1);
    expect(() => folded.refine({ degree: 2 })).toThrow(/folded/);
  });

  it('is written in the fixed fields of BEXT 2.0, with ascending nodes', () => {
    const lines = text(writeBext(volumeFromBlocks([ring(0, 2)]))).split('\n');
    const first = lines.findIndex((line) => line.startsWith('$# Elements')) + 1;
    const ids = lines[first].match(/.{8}/g).map(Number);
    expect(ids).toEqual([...new Set(ids)].sort((p, q) => p - q));
    expect(lines.at(-2)).toMatch(/^(.{24}){1,5}$/);
  });
});
