import { expect, it } from 'vitest';
import { range } from '../../../src/core/collections';
import { Task } from '../../../src/core/task';
import { Workspace } from '../../../src/math/kernels/workspace';
import { planFactor } from '../../../src/math/sparse/fronts';
import { graphOfPattern } from '../../../src/math/sparse/ordering/graph';
import { findSeparator, SEPARATOR } from '../../../src/math/sparse/ordering/separator';
import { patternOfElements } from '../../../src/math/sparse/pattern';
import { analysePattern } from '../../../src/math/sparse/symbolic';
import { seededRandom } from '../../../src/math/random';
import { gridElements, gridPattern } from './problems';

const workspace = await Workspace.create();
const flopsOf = async (pattern, blockSize) =>
  planFactor(await analysePattern(pattern, new Task()), blockSize).flops;

// The figures are those of dissection by grid planes, which METIS matches within about 1 %.
it.each([
  [1, 19e9],
  [2, 126e9],
])('orders a scrambled cube of degree %i as well as its grid planes do', async (degree, flops) => {
  const scrambled = gridElements([22, 22, 22], degree).map((ids) => ids.map((id) => (id * 7919) % 22 ** 3));
  const ratio = (await flopsOf(patternOfElements(workspace, 22 ** 3, scrambled), 3)) / flops;
  expect(ratio).toBeGreaterThan(0.9);
  expect(ratio).toBeLessThan(1.1);
});

it('cuts along a C⁰ interface, even off centre', () => {
  const { sides } = findSeparator(graphOfPattern(gridPattern(workspace, [31, 9, 9], 3, 8)), seededRandom());
  expect(sides.filter((side) => side === SEPARATOR)).toHaveLength(81);
});

it('counts the flops of a clique, and keeps a star sparse', async () => {
  expect(await flopsOf(patternOfElements(workspace, 60, [range(60)]), 1)).toBe((60 * 61 * 121) / 6);
  const star = patternOfElements(
    workspace,
    2000,
    range(2000).map((leaf) => [0, leaf]),
  );
  expect(await flopsOf(star, 1)).toBeLessThan(10 * 2000);
});
