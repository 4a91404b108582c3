import type { Workspace } from './workspace';

/** Solvers work on this many vectors at once, interleaved: entry i of vector k is at `LANES * i + k`. */
export const LANES = 4;

export function writeLane(block: Float64Array, lane: number, vector: ArrayLike<number>): void {
  for (let index = 0; index < vector.length; index++) {
    block[LANES * index + lane] = vector[index];
  }
}

/** Fills `vector`, and returns it. */
export function readLane(block: Float64Array, lane: number, vector: Float64Array): Float64Array {
  for (let index = 0; index < vector.length; index++) {
    vector[index] = block[LANES * index + lane];
  }
  return vector;
}

export function dot(workspace: Workspace, x: Float64Array, y: Float64Array): number {
  return workspace.kernels.dot(x.length, workspace.address(x), workspace.address(y));
}

/** y += factor x. */
export function addScaled(workspace: Workspace, y: Float64Array, factor: number, x: Float64Array): void {
  workspace.kernels.addScaled(y.length, factor, workspace.address(x), workspace.address(y));
}

export function scale(workspace: Workspace, x: Float64Array, factor: number): void {
  workspace.kernels.scale(x.length, factor, workspace.address(x));
}
