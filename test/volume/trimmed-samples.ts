import { solidsFromTriangles } from '../../src/brep/mesh-solid';
import { Task } from '../../src/core/task';
import { IDENTITY, rotation } from '../../src/math/affine';
import { normalize } from '../../src/math/vector';
import { gridAround } from '../../src/parameterize/trimmed';
import { fitBoundary, momentsOf } from '../../src/volume/trimmed/boundary';
import { TrimmedVolume } from '../../src/volume/trimmed/volume';
import { bricks, meshOf } from '../meshing/cutting-samples';

export const SKEW = rotation(normalize([1, 2, 3]), 0.7);

/** The solid made of the boxes of a tensor grid that `isFilled` picks. */
export function brickSolid(breaks, isFilled) {
  const { positions, triangles } = meshOf(bricks(breaks, isFilled));
  return solidsFromTriangles(positions, triangles, { name: 'bricks', unit: 'mm' }).solids[0];
}

export function boxSolid(sides) {
  return brickSolid(sides.map((side) => [0, side]));
}

/** A trimmed volume on a given grid, or else on one with the axes of `turn` and cells of about `size`. */
export async function trimmed(shape, { grid, turn = IDENTITY, size, degree = 2, tolerance = 1e-3 }) {
  const boundary = await fitBoundary(shape, momentsOf(shape), { tolerance }, new Task());
  const around = grid ?? gridAround(boundary, turn.axes);
  const counts = size ? around.extent.map((side) => Math.max(1, Math.round(side / size))) : around.counts;
  const data = { kind: 'trimmed', shape, boundary, degree, refined: [], refusals: [] };
  return TrimmedVolume.fromData({ ...data, grid: { ...around, counts } });
}

/** Cubes along the coordinate axes, from a corner on. */
export function cubes(corner, size, counts) {
  return { frame: { ...IDENTITY, origin: corner }, extent: counts.map((count) => size * count), counts };
}
