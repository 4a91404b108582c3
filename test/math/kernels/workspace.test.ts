import { expect, it } from 'vitest';
import { addLowerProduct, byColumns } from '../../../src/math/kernels/dense';
import { Workspace } from '../../../src/math/kernels/workspace';

it('keeps arrays valid as it grows, and reaches addresses above 2 GB', async () => {
  const workspace = await Workspace.create();
  const early = workspace.copyOfDoubles([2, 3]);
  workspace.doubles(3 * 2 ** 27);
  const late = workspace.doubles(4);
  expect(workspace.address(late)).toBeGreaterThan(2 ** 31);
  addLowerProduct(workspace, byColumns(late, 2, 2), byColumns(early, 2, 1));
  expect([...early, ...late]).toEqual([2, 3, 4, 6, 0, 9]);
});

it('hands out freed memory again, cleared', async () => {
  const workspace = await Workspace.create();
  const address = workspace.scoped(() => workspace.address(workspace.copyOfDoubles([1, 2])));
  const again = workspace.doubles(2);
  expect([workspace.address(again), ...again]).toEqual([address, 0, 0]);
});

it('refuses more than it can hold, and stays usable', async () => {
  const workspace = await Workspace.create();
  const available = workspace.availableBytes;
  expect(() => workspace.doubles(2 ** 29)).toThrow(expect.objectContaining({ code: 'too-large' }));
  expect(workspace.availableBytes).toBe(available);
});

it('refuses the arrays of another workspace', async () => {
  const [workspace, other] = [await Workspace.create(), await Workspace.create()];
  expect(() => workspace.address(other.doubles(1))).toThrow(/outside its workspace/);
});
