import { describe, expect, it } from 'vitest';
import { analyze } from '../../src/analysis/analyze';
import { SplineFunction } from '../../src/analysis/fields';
import { measureMesh } from '../../src/bezier/measure';
import { elementMap, homogeneousCoefficients } from '../../src/bezier/mesh';
import { transformBody } from '../../src/brep/shape';
import { range } from '../../src/core/collections';
import { inverse, mapPoint } from '../../src/math/affine';
import { seededRandom } from '../../src/math/random';
import { cross, distance, norm } from '../../src/math/vector';
import { parameterize } from '../../src/pipeline/parameterize';
import { pointAt } from '../../src/spline/evaluate';
import { TrimmedVolume } from '../../src/volume/trimmed/volume';
import { expectNear } from '../analysis/shapes';
import { circle, rectangle } from '../meshing/profile-samples';
import { prism } from '../parameterize/blocks-samples';
import { boxSolid, brickSolid, cubes, SKEW, trimmed } from './trimmed-samples';

const PLATE = prism([rectangle(0, 0, 20, 12), circle(8, 6, 3)], 5);
const PLATE_VOLUME = 5 * (240 - 9 * Math.PI);
const FREE = { analysis: 'modal', material: 'steel', modes: 3 };

describe.each([2, 3])('a trimmed volume of degree %i, turned and refined locally', (degree) => {
  const near = [[11, 6, 5]];
  const made = trimmed(PLATE, { turn: SKEW, size: 4, degree }).then((volume) =>
    volume.refine({ near }).refine({ near }),
  );

  it('is certified, and has the volume of its solid', async () => {
    const volume = await made;
    expect(volume.hierarchy.levels).toHaveLength(3);
    expect(volume.certificate.certified).toBe(true);
    expectNear(measureMesh(volume.extract()), PLATE_VOLUME, 1e-4);
  });

  it('has functions that add up to one, and that map each element onto its box', async () => {
    const volume = await made;
    const mesh = volume.extract();
    volume.hierarchy.leaves.forEach((cell, element) => {
      const ones = homogeneousCoefficients(mesh.geometry.elements[element], new Float64Array(), 0);
      expectNear([...ones], [...ones].fill(1), 1e-9);
      const local = [0.2, 0.9, 0.4];
      expect(distance(pointAt(elementMap(mesh, element), local), mapPoint(cell.map, local))).toBeLessThan(
        1e-8,
      );
    });
  });

  it('has continuous slopes wherever material passes between elements, also between levels', async () => {
    const volume = await made;
    const { hierarchy } = volume;
    const mesh = volume.extract();
    const random = seededRandom();
    const field = new SplineFunction(
      mesh,
      mesh.geometry,
      new Float64Array(mesh.geometry.size).map(random),
      1,
    );
    const sample = (cell, point) => {
      const at = [hierarchy.leaves.indexOf(cell), mapPoint(inverse(cell.map), point)];
      return [field.valueAt(...at)[0], ...field.gradientsAt(...at)[0]];
    };
    let hanging = 0;
    for (const cell of hierarchy.leaves) {
      for (const side of range(6)) {
        const point = mapPoint(cell.map, [0.3, 0.6, 0.45].with(side >> 1, side & 1));
        const others = cell.neighbours(side).flatMap((neighbour) => hierarchy.leavesOf(neighbour));
        for (const other of others.filter(({ level }) => level <= cell.level)) {
          hanging += Number(other.level < cell.level);
          expectNear(sample(other, point), sample(cell, point), 1e-8, 1);
        }
      }
    }
    expect(hanging).toBeGreaterThan(20);
  });
});

describe('two prongs in one cell', () => {
  const breaks = [
    [0, 2, 16],
    [0, 0.9, 1.1, 2],
    [0, 2],
  ];
  const fork = brickSolid(breaks, (i, j) => i === 0 || j !== 1);
  const made = trimmed(fork, { size: 2 });
  const idsAt = (volume, point) => volume.extract().geometry.elements[volume.locate(point).element].ids;

  it('share no function away from their root', async () => {
    const volume = await made;
    const shared = (x) =>
      idsAt(volume, [x, 0.89, 1]).filter((id) => idsAt(volume, [x, 1.11, 1]).includes(id));
    expect(shared(1)).toHaveLength(27);
    expect(shared(15)).toHaveLength(0);
  });

  it('leave the slot between them outside', async () => {
    expect((await made).locate([15, 0.95, 1]).distance).toBeCloseTo(0.05, 12);
  });
});

describe('a sliver of 1e-9 beyond a grid plane', () => {
  const grid = cubes([-1, -1, -1], 1, [8, 4, 4]);
  const box = (excess) => trimmed(boxSolid([6 + excess, 2 + excess, 2 + excess]), { grid });

  it('adds elements but no function', async () => {
    const [flush, over] = [(await box(0)).extract(), (await box(1e-9)).extract()];
    expect([flush.elements.length, over.elements.length]).toEqual([6 * 2 * 2, 7 * 3 * 3]);
    expect([flush.geometry.size, over.geometry.size]).toEqual([8 * 4 * 4, 8 * 4 * 4]);
  });

  it.each([[[]], [[{ on: { side: 'xmax' }, fix: 'xyz' }]]])(
    'changes no frequency, with supports %j',
    async (supports) => {
      const [flush, over] = [
        await analyze(await box(0), { ...FREE, supports }),
        await analyze(await box(1e-9), { ...FREE, supports }),
      ];
      expect(over.rigidModes).toBe(supports.length > 0 ? 0 : 6);
      expectNear(over.frequencies, flush.frequencies, supports.length > 0 ? 3e-3 : 1e-6);
    },
  );
});

describe('the method trimmed', () => {
  it('aligns its grid with the flat faces of a part, however that lies', async () => {
    const volume = await parameterize(transformBody(PLATE, SKEW), { method: 'trimmed' });
    for (const axis of volume.toData().grid.frame.axes) {
      expect(Math.min(...SKEW.axes.map((own) => norm(cross(axis, own))))).toBeLessThan(1e-6);
    }
  });

  it('makes elements for the material, not for the box', async () => {
    const breaks = range(3).map(() => [0, 1, 64]);
    const tripod = brickSolid(breaks, (i, j, k) => i + j + k < 2);
    const volume = await trimmed(tripod, { grid: cubes([-0.5, -0.5, -0.5], 2, [33, 33, 33]) });
    expect(volume.extract().elements).toHaveLength(1 + 3 * 32);
  });

  it('keeps the volume of a thin tube within the tolerance', async () => {
    const volume = await parameterize(prism([circle(0, 0, 50), circle(0, 0, 49.9, 1)], 20), {
      method: 'trimmed',
    });
    expect(volume.certificate.certified).toBe(true);
    expectNear(measureMesh(volume.extract()), 20 * Math.PI * (50 ** 2 - 49.9 ** 2), 1e-3);
  });

  it('does not certify rules that miss the solid, and will not analyse them', async () => {
    const data = (await trimmed(boxSolid([4, 2, 2]), { size: 2 })).toData();
    const { boundary } = await trimmed(boxSolid([4, 2, 1.98]), { size: 2 });
    const volume = TrimmedVolume.fromData({ ...data, boundary: { ...data.boundary, mesh: boundary.mesh } });
    expect(volume.certificate).toMatchObject({ certified: false, failure: expect.stringContaining('1.0 %') });
    await expect(analyze(volume, FREE)).rejects.toMatchObject({ code: 'not-certified' });
  });

  it('refuses a refinement that cannot fit, before it is made', async () => {
    const volume = await trimmed(PLATE, { size: 4 });
    expect(() => volume.refine({ size: 1e-3 })).toThrow(/larger/);
    expect(() => volume.refine({ parts: 1000 })).toThrow(/larger/);
  });
});
