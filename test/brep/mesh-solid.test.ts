import { describe, expect, it } from 'vitest';
import { listFaces } from '../../src/brep/faces';
import { ShapeLocator } from '../../src/brep/locate';
import { boundingBox, measureSolid } from '../../src/brep/measure';
import { solidsFromTriangles } from '../../src/brep/mesh-solid';
import { edges, faces, ShapeSelector } from '../../src/brep/selectors';
import { countParts, transformBody } from '../../src/brep/shape';
import { range } from '../../src/core/collections';
import { meshSolid } from '../../src/formats/trivar/shape-schema';
import { box, together, unpairedSides, unwelded } from '../mesh/samples';

const read = (mesh) => solidsFromTriangles(mesh.points.flat(), mesh.faces.flat(), { name: 'part' });
const volumesOf = ({ solids }) => solids.map((solid) => Number(measureSolid(solid).volume.toFixed(4)));
const refusal = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });
const brick = box([2, 3, 4]);
const turned = (mesh) => ({ ...mesh, faces: mesh.faces.map((face) => face.toReversed()) });

describe('mending', () => {
  it('welds separate triangles whose corners differ by rounding', () => {
    const soup = unwelded(brick);
    const points = soup.points.map((point, at) => point.map((x) => x + 1e-7 * Math.sin(at)));
    const result = read({ ...soup, points });
    expect([volumesOf(result), result.warnings]).toEqual([[24], []]);
    expect(result.solids[0].mesh.positions).toHaveLength(24);
  });

  it('drops degenerate and repeated triangles and turns flipped ones, saying so', () => {
    const [first, second, ...rest] = brick.faces;
    const faces = [first.toReversed(), second, ...rest, rest[3], rest[4].toReversed(), [0, 0, 1], [0, 8, 1]];
    const result = read(unwelded({ points: [...brick.points, [1, 0, 0]], faces }));
    expect(volumesOf(result)).toEqual([24]);
    expect(unpairedSides(result.solids[0].mesh)).toEqual([]);
    expect(result.warnings).toEqual([
      'Dropped 2 degenerate triangles of "part".',
      'Dropped 2 repeated triangles of "part".',
      'Turned over 1 flipped triangle of "part".',
    ]);
  });

  it('keeps a needle that closes a T-junction, and makes no face of it', () => {
    const faces = [...brick.faces.toSpliced(4, 1), [0, 8, 5], [8, 1, 5], [0, 1, 8]];
    const result = read({ points: [...brick.points, [1, 0, 0]], faces });
    expect([volumesOf(result), result.warnings]).toEqual([[24], []]);
    expect(countParts(result.solids[0])).toEqual({ faces: 6, edges: 12 });
  });

  it('nests voids, and keeps islands, neighbours and overlapping shells apart', () => {
    const cube = (size, at) => box([size, size, size], [at, at, at]);
    const result = read(together(cube(5, 0), turned(cube(3, 1)), cube(1, 2), cube(2, 4.5), cube(1, -1)));
    expect([volumesOf(result), result.warnings]).toEqual([[98, 1, 8, 1], []]);
    expect(result.solids.map(({ name }) => name)).toEqual(['part 1', 'part 2', 'part 3', 'part 4']);
    expect(volumesOf(read(together(cube(3, 1), turned(cube(5, 0)))))).toEqual([98]);
  });
});

describe('refusals', () => {
  it('names the place of a hole', () => {
    expect(() => read({ ...brick, faces: brick.faces.slice(1) })).toThrow(
      refusal('open-shell', /3 edges.*\(1, 1\.5, 0\)/),
    );
  });

  it('names the edge or the vertex where a mesh is not manifold', () => {
    const touching = (corner) => () => read(unwelded(together(box(), box([1, 1, 1], corner))));
    expect(touching([1, 1, 0])).toThrow(refusal('invalid-geometry', /edge at \(1, 1, 0\.5\)/));
    expect(touching([1, 1, 1])).toThrow(refusal('invalid-geometry', /point, at \(1, 1, 1\)/));
  });

  it('refuses a projective plane', () => {
    const faces = range(5).flatMap((at) => [
      [5, at, (at + 1) % 5],
      [at, (at + 1) % 5, (at + 3) % 5],
    ]);
    const points = range(6).map((t) => [t, t * t, t ** 3]);
    expect(() => read({ points, faces })).toThrow(refusal('invalid-geometry', /no inside/));
  });

  it('refuses lists that are no mesh', () => {
    expect(() => read({ ...brick, faces: [[0, 1, 8]] })).toThrow(refusal('invalid-argument', /vertex 8/));
    expect(() => read({ ...brick, points: [[0, 0, NaN]] })).toThrow(refusal('invalid-argument', /finite/));
    expect(() => read({ ...brick, faces: [] })).toThrow(refusal('no-solid', /no triangles/));
  });
});

describe('as a shape', () => {
  const [solid] = read(brick).solids;

  it('has the faces of a prism: flat ends, and one face round its side', () => {
    const sides = 24;
    const rim = (z) =>
      range(sides).map((at) => [Math.cos((at * Math.PI) / 12), Math.sin((at * Math.PI) / 12), z]);
    const triangles = range(sides).flatMap((a) => {
      const b = (a + 1) % sides;
      return [a, b, b + sides, a, b + sides, a + sides, 2 * sides, b, a, 2 * sides + 1, a + sides, b + sides];
    });
    const [prism] = solidsFromTriangles([...rim(0), ...rim(2), 0, 0, 0, 0, 0, 2].flat(), triangles).solids;
    const end = ['plane', expect.closeTo(12 * Math.sin(Math.PI / 12), 12)];
    const listed = listFaces(prism);
    expect(listed.map(({ kind, area }) => [kind, area])).toEqual([
      ['mesh', expect.closeTo(96 * Math.sin(Math.PI / 24), 12)],
      end,
      end,
    ]);
    expect(listed.map(({ point }) => new ShapeLocator(prism).nearestFace(point).id)).toEqual([0, 1, 2]);
    expect(countParts(prism).edges).toBe(2);
  });

  it('can be selected on', () => {
    const selector = new ShapeSelector(solid);
    expect(selector.select(faces.side('zmax')).faces).toEqual([1]);
    expect(selector.select(faces.at([2, 1, 1])).faces).toEqual([5]);
    const [edge] = selector.select(edges.at([1, 0, 0])).edges;
    const segment = solid.mesh.edgeIds.indexOf(edge);
    const ends = solid.mesh.segments.subarray(2 * segment, 2 * segment + 2);
    expect([...ends].map((at) => solid.mesh.positions.subarray(3 * at, 3 * at + 3).join()).sort()).toEqual([
      '0,0,0',
      '2,0,0',
    ]);
    expect(() => selector.select(edges.id(12))).toThrow(/edges 0 to 11/);
  });

  it('is checked when it comes from a file', () => {
    expect(meshSolid.parse(solid)).toEqual(solid);
    const mesh = { ...solid.mesh, triangles: solid.mesh.triangles.with(0, 8) };
    expect(meshSolid.safeParse({ ...solid, mesh }).success).toBe(false);
  });

  it('stays right way out in a mirror', () => {
    const axes = [
      [-2, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ];
    const image = transformBody(solid, { origin: [1, 0, 0], axes });
    expect(measureSolid(image).volume).toBeCloseTo(48, 12);
    expect(boundingBox(image)).toEqual({ min: [-3, 0, 0], max: [1, 3, 4] });
  });
});
