import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import rhino3dm from 'rhino3dm';
import { describe, expect, test } from 'vitest';
import { fromRhino, read3dm } from '../../adapters/rhino';
import { doubles, integers, objectChunk } from '../../adapters/rhino/chunks';
import { encode } from '../../adapters/rhino/host';
import { boundingBox, measureSolid } from '../../src/brep/measure';
import { surfacePoint } from '../../src/brep/surface';
import { geometricDefect } from '../../src/brep/validate';
import { centreOf, diagonalOf } from '../../src/math/box';
import { distance } from '../../src/math/vector';
import { endOf, startOf } from '../../src/spline/nurbs';

const rhino = await rhino3dm();
const { PI, SQRT1_2 } = Math;

const fixture = (name) => readFileSync(new URL(`../../fixtures/${name}`, import.meta.url));
const failure = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });
const kindsOf = (solid) => solid.faces.map(({ surface }) => surface.kind).sort();
const ball = () => rhino.Brep.createFromSphere(new rhino.Sphere([1, 2, 3], 2));
const circle = (centre, radius) => rhino.ArcCurve.createFromCircle(new rhino.Circle(centre, radius));
const arcThrough = (...points) => rhino.ArcCurve.createFromArc(rhino.Arc.createFromPoints(...points));
const aboutY = (profile, angle = 2 * PI) =>
  rhino.RevSurface.create(profile, new rhino.Line([0, 0, 0], [0, 1, 0]), 0, angle);
const lathed = (profile) => rhino.Brep.createFromRevSurface(aboutY(profile), true, true);

function chain(...curves) {
  const joined = new rhino.PolyCurve();
  curves.forEach((curve) => joined.appendSegment(curve));
  return joined;
}

function fileOf(objects, unit = rhino.UnitSystem.Millimeters) {
  const document = new rhino.File3dm();
  document.settings().modelUnitSystem = unit;
  objects.forEach((object) => document.objects().add(object, null));
  return document.toByteArray();
}

function expectExact(solid, volume) {
  expect(measureSolid(solid).volume / volume).toBeCloseTo(1, 8);
  expect(geometricDefect(solid) / diagonalOf(boundingBox(solid))).toBeLessThan(1e-10);
}

describe('live objects', () => {
  const quarter = () => arcThrough([1, 0, 0], [SQRT1_2, SQRT1_2, 0], [0, 1, 0]);
  const parabola = (...points) => rhino.NurbsCurve.create(false, 2, points);
  const sector = () =>
    chain(new rhino.LineCurve([0, 0, 0], [1, 0, 0]), quarter(), new rhino.LineCurve([0, 1, 0], [0, 0, 0]));
  const lens = () =>
    chain(parabola([-1, 0, 0], [0, -3, 0], [1, 0, 0]), arcThrough([1, 0, 0], [0, 1, 0], [-1, 0, 0]));

  test.each([
    ['a sphere', ball, (32 * PI) / 3, ['sphere']],
    ['a closed surface', () => aboutY(circle([3, 0, 0], 1)), 6 * PI ** 2, ['torus']],
    ['a NURBS sphere', () => new rhino.Sphere([0, 0, 0], 1).toNurbsSurface(), (4 * PI) / 3, ['sphere']],
    ['a cone', () => lathed(new rhino.LineCurve([2, 0, 0], [0, 3, 0])), 4 * PI, ['cone', 'plane']],
    ['a dome', () => lathed(quarter()), (2 * PI) / 3, ['plane', 'sphere']],
    [
      'a paraboloid',
      () => lathed(parabola([0, 0, 0], [0.5, 0, 0], [1, 1, 0])),
      PI / 2,
      ['plane', 'revolved'],
    ],
    [
      'a capsule end, revolved from a line and an arc',
      () => lathed(chain(new rhino.LineCurve([1, -2, 0], [1, 0, 0]), quarter())),
      (8 * PI) / 3,
      ['plane', 'revolved'],
    ],
    [
      'an extruded sector',
      () => rhino.Extrusion.create(sector(), 4, true),
      PI,
      ['cylinder', 'plane', 'plane', 'plane', 'plane'],
    ],
    [
      'an extruded lens',
      () => rhino.Extrusion.create(lens(), 2, true),
      4 + PI,
      ['cylinder', 'extruded', 'plane', 'plane'],
    ],
  ])('%s is read exactly, at any scale and place', (_, make, volume, kinds) => {
    for (const size of [1, 1e-3, 1e4]) {
      const object = make();
      object.rotate(1, [0.6, 0, 0.8], [50, 20, 0]);
      object.scale(size);
      const [solid] = fromRhino(rhino, object);
      expectExact(solid, volume * size ** 3);
      expect(kindsOf(solid)).toEqual(kinds);
      expect(object.isValid).toBe(true);
    }
  });

  test("a surface keeps the host's parameters, and a sphere its seam and poles", () => {
    const brep = ball();
    const [{ faces, edges, name, unit }] = fromRhino(rhino, brep, { name: 'ball', unit: 'cm' });
    expect([name, unit, edges.length]).toEqual(['ball', 'cm', 1]);
    expect(faces[0].loops[0].map(({ edge }) => edge)).toEqual([null, 0, null, 0]);
    expect(
      distance(surfacePoint(faces[0].surface, 4.1, 0.3), brep.faces().get(0).pointAt(4.1, 0.3)),
    ).toBeLessThan(1e-13);
  });

  test('an edge may run backwards along a part of its curve', () => {
    const { versions, bytes } = encode(ball());
    const patched = Buffer.from(bytes);
    // The table of edges: one edge, of index 0, on curve 0, not reversed, by arc length.
    const record = patched.indexOf(Buffer.concat([integers([1, 0, 0, 0]), doubles([-PI, PI])]));
    patched.set(Buffer.concat([integers([1]), doubles([-0.6, 2])]), record + 12);
    const end = record - 5 + patched.readUint32LE(record - 9);
    patched.writeUint32LE(crc32(patched.subarray(record - 1, end)), end);
    const brep = rhino.CommonObject.decode({ ...versions, data: patched.toString('base64') });
    const [{ curve }] = fromRhino(rhino, brep)[0].edges;
    const onSeam = (angle) => [1 + 2 * Math.cos(angle), 2, 3 + 2 * Math.sin(angle)];
    expect(distance(startOf(curve), onSeam(1)) + distance(endOf(curve), onSeam(-0.3))).toBeLessThan(1e-13);
  });

  test('an inside-out Brep is turned', () => {
    const brep = ball();
    brep.flip();
    expectExact(fromRhino(rhino, brep)[0], (32 * PI) / 3);
  });

  test('an open Brep is refused, with the place of its gap', () => {
    const cup = rhino.Brep.createFromRevSurface(
      aboutY(new rhino.LineCurve([2, 5, 0], [0, 0, 0])),
      false,
      false,
    );
    expect(() => fromRhino(rhino, cup)).toThrow(failure('open-shell', /\(-2, 5, 0\)/));
  });

  test('wrong arguments are refused', async () => {
    expect(() => fromRhino(rhino, circle([0, 0, 0], 1))).toThrow(failure('no-solid', /ArcCurve/));
    expect(() => fromRhino(rhino, null)).toThrow(failure('invalid-argument', /Brep/));
    expect(() => fromRhino(rhino3dm, ball())).toThrow(failure('invalid-argument', /await rhino3dm/));
    expect(() => fromRhino(rhino, ball(), { unit: 'cubit' })).toThrow(failure('unknown-unit', /cubit/));
    const other = await rhino3dm();
    expect(() => fromRhino(other, ball())).toThrow(failure('invalid-argument', /same rhino3dm module/));
  });
});

describe('files', () => {
  test('an extrusion keeps its hole, name and unit', () => {
    const { solids, unit, warnings } = read3dm(rhino, fixture('plate.3dm'));
    expect([solids.length, solids[0].name, solids[0].unit, unit, warnings]).toEqual([
      1,
      'plate',
      'mm',
      'mm',
      [],
    ]);
    expect(solids[0].faces.filter(({ loops }) => loops.length === 2)).toHaveLength(2);
    expectExact(solids[0], 5 * (800 - 16 * PI));
  });

  test('nested instances are placed, mirrored and stretched', () => {
    const { solids, unit, warnings } = read3dm(rhino, fixture('instances.3dm'));
    expect([unit, warnings]).toEqual(['in', ['Skipped 1 × LineCurve.']]);
    expect(solids.map(({ name }) => name)).toEqual([
      'pair/near',
      'pair/far',
      'mirrored/near',
      'mirrored/far',
    ]);
    expect(solids.flatMap(kindsOf)).toEqual(['sphere', 'sphere', 'nurbs', 'nurbs']);
    solids.forEach((solid, index) => {
      expectExact(solid, ([1, 1, 6, 6][index] * 4 * PI) / 3);
      expect(centreOf(boundingBox(solid))[0]).toBeCloseTo([2, 5, -12, -15][index], 2);
    });
  });

  test('a live document gives the same, and can be read again', () => {
    const document = rhino.File3dm.fromByteArray(fixture('instances.3dm'));
    const { solids } = read3dm(rhino, fixture('instances.3dm'));
    expect(fromRhino(rhino, document, { unit: 'mm' })).toEqual(solids);
    expect(fromRhino(rhino, document)).toEqual(solids);
  });

  test('a block that contains itself is refused', () => {
    const sound = new rhino.File3dm();
    sound.instanceDefinitions().add('loop', '', '', '', [0, 0, 0], [ball()], [new rhino.ObjectAttributes()]);
    const definition = sound.instanceDefinitions().get(0);
    const instance = new rhino.InstanceReference(definition.id, rhino.Transform.identity());
    // In a second document, the instance takes the id of the definition's member.
    const document = new rhino.File3dm();
    document.instanceDefinitions().addInstanceDefinition(definition);
    document.objects().add(instance, sound.objects().get(0).attributes());
    document.objects().add(instance, null);
    expect(() => fromRhino(rhino, document)).toThrow(failure('invalid-geometry', /"loop" contains itself/));
  });

  test('no unit is null, and an unlisted one is converted', () => {
    expect(read3dm(rhino, fileOf([ball()], rhino.UnitSystem.None)).unit).toBeNull();
    const { solids, unit, warnings } = read3dm(rhino, fileOf([ball()], rhino.UnitSystem.Dekameters));
    expect([unit, warnings]).toEqual(['mm', [expect.stringContaining('Dekameters')]]);
    expectExact(solids[0], (1e12 * 32 * PI) / 3);
  });

  test('an open surface is a warning beside a solid, and an error alone', () => {
    const gutter = aboutY(new rhino.LineCurve([1, 0, 0], [1, 1, 0]), PI);
    expect(read3dm(rhino, fileOf([gutter, ball()])).warnings).toEqual([
      expect.stringContaining('open surface'),
    ]);
    expect(() => read3dm(rhino, fileOf([gutter]))).toThrow(failure('open-shell', /not closed/));
  });

  test('a file without solids says what it has', () => {
    expect(() => read3dm(rhino, fileOf([]))).toThrow(failure('no-solid', /no solid\./));
    expect(() => read3dm(rhino, fileOf([circle([0, 0, 0], 1)]))).toThrow(failure('no-solid', /1 × ArcCurve/));
  });

  test('an object that rhino3dm drops is reported', () => {
    const bytes = Buffer.from(fileOf([ball(), ball()]));
    const brepClass = Buffer.from('c5dbb56060e6d311bfe40010830122f0', 'hex');
    const unknownClass = objectChunk('ab'.repeat(16), []).nested.subarray(24, 44);
    bytes.set(unknownClass, bytes.indexOf(brepClass));
    const { solids, warnings } = read3dm(rhino, bytes);
    expect([solids.length, warnings]).toEqual([1, ['Skipped 1 × damaged or unknown object.']]);
  });

  test('empty, wrong and truncated files are unreadable', () => {
    const whole = fixture('plate.3dm');
    expect(() => read3dm(rhino, new Uint8Array())).toThrow(failure('unreadable-file', /empty/));
    expect(() => read3dm(rhino, Buffer.from('ISO-10303-21;'))).toThrow(
      failure('unreadable-file', /not a Rhino/),
    );
    for (const length of [30, 200, whole.length >> 1, whole.length - 50]) {
      expect(() => read3dm(rhino, whole.subarray(0, length))).toThrow(
        failure('unreadable-file', /truncated/),
      );
    }
  });
});
