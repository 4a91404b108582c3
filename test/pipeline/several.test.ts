import { expect, test } from 'vitest';
import { faces, solve } from '../../src/index';
import { expectNear } from '../analysis/shapes';
import { brick } from './assembly-samples';

const POSTS = [brick('short', [0, 0, 0], [2, 2, 4]), brick('tall', [2, 0, 0], [4, 2, 8])];
const material = (gigapascals) => ({ youngsModulus: `${gigapascals} GPa`, poissonsRatio: 0 });
const STUDY = {
  analysis: 'static',
  material: material(100),
  materials: { tall: material(10) },
  supports: [{ on: faces.side('zmin'), fix: 'xyz' }],
};

test('each solid takes its own material, conditions and probes', async () => {
  const result = await solve(
    POSTS,
    {
      ...STUDY,
      loads: [
        { on: faces.side('zmax'), pressure: '10 MPa' },
        { on: faces.at([1, 1, 4]), force: [0, 0, '400 N'] },
      ],
      probes: [
        { name: 'short', at: [1, 1, 3] },
        { name: 'tall', at: [2, 1, 3], solid: 1 },
      ],
    },
    { maxUnknowns: 6000 },
  );
  expectNear(result.probes.short.displacement, [0, 0, (100 * 3) / 100e3], 1e-8);
  expectNear(result.probes.tall.displacement, [0, 0, (-10 * 3) / 10e3], 1e-8);
  expectNear(result.reactions.total.force, [0, 0, 40 - 400], 1e-8);
  expect(result.parts.map(({ probes }) => Object.keys(probes))).toEqual([['short'], ['tall']]);
  expect(result.bonds).toEqual([]);
});

test('a solid that the study never touches is left out, with a warning', async () => {
  const result = await solve(POSTS, {
    ...STUDY,
    supports: [{ on: faces.of('short', faces.side('zmin')), fix: 'xyz' }],
    loads: [{ on: faces.of('short', faces.side('zmax')), pressure: '10 MPa' }],
  });
  expect(result.parts.map(({ volume }) => volume.shape.name)).toEqual(['short']);
  expect(result.warnings).toEqual([expect.stringMatching(/Left out.*"tall"/)]);
});

const pressing = (on) => ({ loads: [{ on, pressure: '1 MPa' }] });

test.each([
  [{ materials: { tal: 'steel' } }, /materials.tal: There is no solid "tal".*0 "short", 1 "tall"/],
  [{ material: undefined }, /materials: "short" has none/],
  [{ materials: { tall: { poissonsRatio: 0 } } }, /materials.tall.youngsModulus: this is missing/],
  [{ bonded: 'yes' }, /at bonded: expected a boolean/],
  [pressing({ solid: 2 }), /loads\[0\].on: There is no solid 2/],
  [pressing({ face: 1 }), /An id could be of "short" and "tall"/],
  [pressing({ at: [2, 1, 1] }), /equally near to "short" and "tall"/],
  [{ probes: [{ name: 'seam', at: [2, 1, 1] }] }, /probes\[0\].*could be in "short" and "tall"/],
  [{ probes: [{ name: 'air', at: [9, 1, 1] }] }, /probes\[0\].*5 mm outside "tall"/],
  [{ loads: [{ on: { side: 'ymin' }, force: [0, '1 N', 0] }] }, /total would be shared/],
  [
    { supports: [{ on: { side: 'xmin' }, fix: 'xyz' }], ...pressing({ side: 'xmax' }) },
    /"tall": .*no support.*"bonded": true/,
  ],
])('refuses %j', async (changes, message) => {
  await expect(solve(POSTS, { ...STUDY, ...changes })).rejects.toThrow(message);
});

test('refuses an empty list, and unlike units', async () => {
  await expect(solve([], STUDY)).rejects.toThrow(/empty/);
  await expect(solve([POSTS[0], { ...POSTS[1], unit: 'in' }], STUDY)).rejects.toThrow(/one unit/);
});
