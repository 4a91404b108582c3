import { describe, expect, it } from 'vitest';
import { inspect, solve, summarize, volumeFromBlocks } from '../../src';
import { range } from '../../src/core/collections';
import {
  readG2,
  readGeoPdes,
  readGismo,
  readIrit,
  readLsDyna,
  readMfem,
  writeG2,
  writeGeoPdes,
  writeGismo,
  writeIrit,
  writeLsDyna,
  writeMfem,
} from '../../src/formats';
import { distance } from '../../src/math/vector';
import { parameterAt, pointAt } from '../../src/spline/evaluate';
import { netSize } from '../../src/spline/nurbs';
import { permute, reverse, scaleWeights, sideOf } from '../../src/spline/reshape';
import { cuboid, expectNear, quarterRing } from '../analysis/shapes';
import {
  expectOnlyClearErrors,
  expectSameMap,
  moved,
  ring,
  text,
  TURNS,
  twoPatches,
  UNEQUAL,
  UNEQUAL_VOLUME,
} from './spline-samples';

const S = Math.SQRT1_2;
const KNOTS = ['0 0 1 1', '0 0 0 1 1 1', '0 0 1 1'];
/** (x, y, z, w) of a quarter of a tube with radii 1 and 2 and height 3: outward, around, upward. */
const NET = [0, 3].flatMap((z) =>
  [
    [1, 0, 1],
    [1, 1, S],
    [0, 1, 1],
  ].flatMap(([x, y, w]) => [1, 2].map((r) => [r * x, r * y, z, w])),
);
const WEIGHTED = NET.map(([x, y, z, w]) => [w * x, w * y, w * z, w]);
const rows = (list) => list.map((row) => row.join(' ')).join('\n');
const MFEM_HEAD = `MFEM NURBS mesh v1.0
dimension 3
elements 1
1 5 0 1 2 3 4 5 6 7
boundary 0
edges 12
2 0 4  2 1 5  2 2 6  2 3 7
0 0 1  0 3 2  0 4 5  0 7 6
1 0 3  1 1 2  1 4 7  1 5 6
vertices 8`;
const MFEM_KNOTS = `knotvectors 3\n1 2 ${KNOTS[0]}\n2 3 ${KNOTS[1]}\n1 2 ${KNOTS[2]}`;
/** The vertices, and then the middle of each edge that runs around. */
const MFEM_ORDER = [0, 1, 5, 4, 6, 7, 11, 10, 2, 3, 8, 9].map((index) => NET[index]);

/** With that tube written out from each format's description. */
const FORMATS = [
  {
    name: 'G+Smo',
    read: readGismo,
    write: writeGismo,
    hasTopology: true,
    sample: `<xml><Geometry type="TensorNurbs3" id="4"><Basis type="TensorNurbsBasis3"><Basis type="TensorBSplineBasis3">
${[2, 0, 1].map((at) => `<Basis index="${at}"><KnotVector degree="${1 + (at % 2)}">${KNOTS[at]}</KnotVector></Basis>`).join('\n')}
</Basis><weights>${NET.map((point) => point[3]).join(' ')}</weights></Basis>
<coefs geoDim="3">${rows(NET.map((point) => point.slice(0, 3)))}</coefs></Geometry></xml>`,
  },
  {
    name: 'GoTools',
    read: readG2,
    write: writeG2,
    sample: `700 1 0 4 255 0 0 255\n3 1\n2 2\n${KNOTS[0]}\n3 3\n${KNOTS[1]}\n2 2\n${KNOTS[2]}\n${rows(WEIGHTED)}`,
  },
  {
    name: 'GeoPDEs',
    read: readGeoPdes,
    write: writeGeoPdes,
    hasTopology: true,
    sample: `# nurbs mesh v.0.6\n3 1\n1 2 1\n2 3 2\n${KNOTS.join('\n')}\n${rows(range(4).map((axis) => WEIGHTED.map((point) => point[axis])))}`,
  },
  {
    name: 'MFEM',
    read: readMfem,
    write: writeMfem,
    hasTopology: true,
    sample: `${MFEM_HEAD}\n${MFEM_KNOTS}\nweights\n${MFEM_ORDER.map((point) => point[3]).join(' ')}
FiniteElementSpace\nFiniteElementCollection: NURBS\nVDim: 3\nOrdering: 0
${rows(range(3).map((axis) => MFEM_ORDER.map((point) => point[axis])))}`,
  },
  {
    name: 'IRIT',
    read: readIrit,
    write: writeIrit,
    sample: `A comment [OBJECT [label "a ] b"] TUBE [TRIVAR BEZIER 2 3 2 P3
${WEIGHTED.map(([x, y, z, w]) => `[${w} ${x} ${y} ${z}]`).join('\n')}]]`,
  },
  {
    name: 'LS-DYNA',
    read: readLsDyna,
    write: writeLsDyna,
    sample: `*KEYWORD\n*IGA_3D_NURBS_XYZ\n$ sizes\n1,2,3,2,1,2,1\n1,0,1\n0,1\n0,0,0,1\n1,1\n0,1\n${NET.join('\n')}\n*END`,
  },
];

const volumeIn = ({ volumes }) => volumes.map((volume) => summarize(volume).volume);

describe.each(FORMATS)('$name', ({ read, write, sample, hasTopology, name }) => {
  it('reads a rational solid, also as Windows saves it', () => {
    const windows = `\uFEFF${sample.replaceAll('\n', '\r\n')}`;
    for (const source of [sample, Buffer.from(windows), Buffer.from(windows, 'utf16le')]) {
      const { volumes, warnings } = read(source, { name: 'tube', unit: 'cm' });
      expect(warnings).toEqual([]);
      expect(summarize(volumes[0])).toMatchObject({ name: 'tube', method: 'imported', certified: true });
      expectNear(volumeIn({ volumes }), 1000 * UNEQUAL_VOLUME, 1e-8);
      expectNear(pointAt(volumes[0].patches()[0], [1, 0.5, 1]), [2 * S, 2 * S, 3], 1e-14);
    }
  });

  it('round-trips a rational solid of unequal degrees and sizes', () => {
    const volume = volumeFromBlocks([UNEQUAL]);
    const [patch] = read(write(volume)).volumes[0].patches();
    expect(patch.bases.map(({ degree }) => degree)).toEqual([1, 2, 3]);
    expect(netSize(patch)).toEqual([3, 5, 4]);
    expectSameMap(patch, volume.patches()[0]);
  });

  it('round-trips patches that meet turned, with weights in proportion', () => {
    const volume = volumeFromBlocks(twoPatches((patch) => scaleWeights(TURNS[19](patch), 3)));
    const { volumes, warnings } = read(write(volume));
    expect(warnings).toEqual([]);
    expect(volumes.map((each) => each.extract().geometry.size)).toEqual([3 * 5 * 7]);
    volume.patches().forEach((patch, at) => expectSameMap(volumes[0].patches()[at], patch));
  });

  it('round-trips a patch that closes on itself and collapses on its axis', () => {
    const volume = volumeFromBlocks([ring(0, 2)]);
    const model = read(write(volume));
    expect(model.warnings).toEqual([]);
    expectNear(volumeIn(model), 4 * Math.PI, 1e-8);
    expect(model.volumes[0].extract().geometry.size).toBe(volume.extract().geometry.size);
  });

  it(`${hasTopology ? 'keeps apart' : 'joins'} two volumes that touch`, () => {
    const volumes = [0, 1].map((x) => volumeFromBlocks([cuboid([1, 2, 3], [x, 0, 0])]));
    expectNear(volumeIn(read(write(volumes))), hasTopology ? [6, 6] : [12], 1e-12);
  });

  it(`${name === 'LS-DYNA' ? 'refuses' : 'round-trips'} a planar patch`, () => {
    const volume = volumeFromBlocks([quarterRing([1], [2])]);
    if (name === 'LS-DYNA') expect(() => write(volume)).toThrow(/planar/);
    else expectNear(volumeIn(read(write(volume))), (3 * Math.PI) / 4, 1e-8);
  });

  it('keeps a name from being read as part of the format', () => {
    const hostile = '"/><x a=\'&amp; ]] [TRIVAR\n*END\n# \0 ü';
    const written = write(volumeFromBlocks([UNEQUAL], { name: hostile }));
    expectNear(volumeIn(read(written)), UNEQUAL_VOLUME, 1e-8);
    expect(text(written).match(/^\*END/gm)?.length ?? 0).toBe(name === 'LS-DYNA' ? 1 : 0);
    if (name === 'G+Smo') expect(read(written).volumes[0].shape.name).toBe(hostile.replace(/[\n\0]/g, ' '));
  });

  it('gives a result or a clear error for a damaged file, and names the line', () => {
    expectOnlyClearErrors(read, sample, 2);
    const at = sample.lastIndexOf(String(S));
    const line = sample.slice(0, at).split('\n').length;
    expect(() => read(`${sample.slice(0, at)}oops${sample.slice(at)}`)).toThrow(
      new RegExp(`line ${line},.*"oops`),
    );
  });
});

describe('the topology that is written', () => {
  /** Checks that a point of the first side has the same place in the second patch. */
  function expectFacing(patches, [first, firstSide, second, secondSide], targets, keepsSense) {
    const from = [0.2, 0.7].toSpliced(firstSide >> 1, 0, firstSide & 1);
    const to = [];
    from.forEach((fraction, at) => (to[targets[at]] = keepsSense[at] ? fraction : 1 - fraction));
    // Across the interface, keeping the sense means going on from an end to a start.
    to[targets[firstSide >> 1]] = 1 - to[targets[firstSide >> 1]];
    expect(to[secondSide >> 1]).toBe(secondSide & 1);
    const place = (patch, fractions) =>
      pointAt(
        patch,
        patch.bases.map((basis, at) => parameterAt(basis, fractions[at])),
      );
    expect(distance(place(patches[first], from), place(patches[second], to))).toBeLessThan(1e-12);
  }
  const volumes = TURNS.filter((_, at) => at % 5 < 2).map((turn) =>
    volumeFromBlocks(twoPatches(turn).reverse()),
  );
  const numbersAfter = (pattern, file) => pattern.exec(text(file))[1].trim().split(/\s+/).map(Number);

  it('is true in G+Smo', () => {
    for (const volume of volumes) {
      const file = writeGismo(volume);
      const [first, firstSide, second, secondSide, ...map] = numbersAfter(/<interfaces>([^<]*)/, file);
      expectFacing(volume.patches(), [first, firstSide - 1, second, secondSide - 1], map, map.slice(3));
      expect(numbersAfter(/<boundary>([^<]*)/, file)).toHaveLength(2 * 10);
    }
  });

  it('is true in GeoPDEs', () => {
    for (const volume of volumes) {
      const numbers = numbersAfter(/INTERFACE 1([^S]*)/, writeGeoPdes(volume));
      const sides = numbers.slice(0, 4).map((number) => number - 1);
      const [flag, ...senses] = numbers.slice(4);
      const along = range(3).toSpliced(sides[3] >> 1, 1);
      const targets = (flag === 1 ? along : along.reverse()).toSpliced(sides[1] >> 1, 0, sides[3] >> 1);
      const keepsSense = senses
        .map((sense) => sense === 1)
        .toSpliced(sides[1] >> 1, 0, sides[1] % 2 !== sides[3] % 2);
      expectFacing(volume.patches(), sides, targets, keepsSense);
    }
  });

  it('gives parallel edges of an MFEM patch one knot vector and one sense, and every edge its own vertices', () => {
    const parallel = ['01 32 45 76', '03 12 47 56', '04 15 26 37'].map((edges) => edges.split(' '));
    for (const volume of [...volumes, volumeFromBlocks([ring(1, 2)])]) {
      const table = (heading) =>
        new RegExp(`${heading}\n\\d+\n([^a-z]*)`)
          .exec(text(writeMfem(volume)))[1]
          .trim()
          .split('\n')
          .map((line) => line.split(' '));
      const edges = table('edges');
      const knots = new Map(
        edges.flatMap(([knot, a, b]) => [
          [`${a} ${b}`, `+${knot}`],
          [`${b} ${a}`, `-${knot}`],
        ]),
      );
      expect(knots.size).toBe(2 * edges.length);
      for (const [, , ...vertices] of table('elements')) {
        for (const group of parallel) {
          const found = group.map(([a, b]) => knots.get(`${vertices[a]} ${vertices[b]}`));
          expect(found).toEqual(group.map(() => found[0] ?? 'a knot vector'));
        }
      }
    }
  });

  it('fits the 80 columns of LS-DYNA, without losing more than two digits', () => {
    const volume = volumeFromBlocks([moved(UNEQUAL, [-1e-5 / 3, -1e5 / 3, 0])]);
    const lines = text(writeLsDyna(volume)).split('\n');
    expect(Math.max(...lines.map(({ length }) => length))).toBe(80);
    expectNear(
      [...readLsDyna(lines.join('\n')).volumes[0].patches()[0].points],
      [...volume.patches()[0].points],
      1e-15,
    );
  });
});

describe('importing patches', () => {
  const g2 = (patches) =>
    patches
      .flatMap(({ bases, points }) => [
        `${[100, 200, 700][bases.length - 1]} 1 0 0\n3 1`,
        ...bases.map(({ degree, knots }) => `${knots.length - degree - 1} ${degree + 1}\n${knots.join(' ')}`),
        points.join(' '),
      ])
      .join('\n');
  const sidesOf = (patch) => range(6).map((side) => sideOf(patch, side));

  it('accepts left-handed patches, and solves on them', async () => {
    const { volumes } = readG2(
      g2([reverse(cuboid([1, 1, 2])), permute(cuboid([1, 1, 2], [0, 0, 2]), [1, 0, 2])]),
    );
    const result = await solve(volumes[0], {
      analysis: 'static',
      material: { youngsModulus: '1000 MPa', poissonsRatio: 0 },
      supports: [{ on: { side: 'zmin' }, fix: 'xyz' }],
      loads: [{ on: { side: 'zmax' }, pressure: '-5 MPa' }],
    });
    expectNear(result.probe([0.5, 0.5, 4]).displacement, [0, 0, 0.02], 1e-9);
  });

  it('closes the gaps that rounding leaves, and warns of wider ones', () => {
    const withGap = (gap) => readG2(g2([cuboid([1, 1, 1]), cuboid([1, 1, 1], [1 + gap, 0, 0])]));
    expect(withGap(2e-6)).toMatchObject({
      volumes: { length: 1 },
      warnings: [expect.stringMatching(/closed/)],
    });
    expect(withGap(5e-4)).toMatchObject({
      volumes: { length: 2 },
      warnings: [expect.stringMatching(/narrow gap/)],
    });
    expect(withGap(0.1)).toMatchObject({ volumes: { length: 2 }, warnings: [] });
  });

  it('warns of patches that touch without sharing a side, and refuses a duplicate', () => {
    expect(readG2(g2([cuboid([1, 1, 1]), cuboid([1, 3, 1], [1, 0, 0])])).warnings).toEqual([
      expect.stringMatching(/separate solids/),
    ]);
    expect(() => readG2(g2([cuboid([1, 1, 1]), cuboid([1, 1, 1])]))).toThrow(/Patches 0 and 1 overlap/);
  });

  it('warns of a stated interface that the patches do not bear out', () => {
    const apart = text(writeGismo([0, 5].map((x) => volumeFromBlocks([cuboid([1, 1, 1], [x, 0, 0])]))));
    const { volumes, warnings } = readGismo(apart.replace('<interfaces>', '<interfaces>0 2 2 1 0 1 2 1 1 1'));
    expect(volumes).toHaveLength(2);
    expect(warnings).toEqual([expect.stringMatching(/joins patches 0 and 1/)]);
  });

  it('takes surfaces that face either way as a solid, and a shell inside it as a void', () => {
    const shells = [cuboid([1, 1, 1], [1, 1, 1]), cuboid([3, 3, 3]), moved(UNEQUAL, [5, 0, 0])];
    const { solids, volumes } = readG2(g2(shells.flatMap(sidesOf)));
    expect(volumes).toEqual([]);
    expectNear(
      solids.map((solid) => inspect(solid).volume),
      [26, UNEQUAL_VOLUME],
      1e-8,
    );
    expect(() => readG2(g2(sidesOf(UNEQUAL).slice(1)))).toThrow(/not closed/);
  });

  it('reads a periodic direction of IRIT', () => {
    const points = [0, 1].flatMap((z) =>
      [1, 2].flatMap((r) =>
        [
          [r, 0],
          [0, r],
          [-r, 0],
          [0, -r],
        ].map(([x, y]) => `[${x} ${y} ${z}]`),
      ),
    );
    const file = `[TRIVAR BSPLINE 4 2 2 2 2 2 E3 [KVP -1 0 1 2 3 4 5] [KV 0 0 1 1] [KV 0 0 1 1] ${points.join('')}]`;
    expectNear(volumeIn(readIrit(file)), 8 - 2, 1e-12);
  });

  it("reads the faces of MFEM's list in the order of the first patch that has them", () => {
    // Degrees 1, 3 and 3. Only the faces x = 0 and x = 1 have points of their own, and the map is the identity.
    const [a, b] = [1 / 3, 2 / 3];
    const corners = [0, 1].flatMap((z) => [
      [0, 0, z],
      [1, 0, z],
      [1, 1, z],
      [0, 1, z],
    ]);
    const onEdges = ['04', '15', '26', '37', '03', '12', '47', '56'].flatMap(([from, to]) =>
      [a, b].map((t) => corners[from].map((x, axis) => x + t * (corners[to][axis] - x))),
    );
    const onFaces = [
      [1, a, a],
      [1, b, a],
      [1, a, b],
      [1, b, b],
      [0, b, a],
      [0, a, a],
      [0, b, b],
      [0, a, b],
    ];
    const cubic = '3 4 0 0 0 0 1 1 1 1';
    const file = `${MFEM_HEAD} knotvectors 3 1 2 0 0 1 1 ${cubic} ${cubic} unitweights
FiniteElementSpace FiniteElementCollection: NURBS VDim: 3 Ordering: 1 ${rows([...corners, ...onEdges, ...onFaces])}`;
    expectSameMap(readMfem(file).volumes[0].patches()[0], cuboid([1, 1, 1]));
  });
});
