import type { Shape } from '../../brep/shape';
import { TrivarError } from '../../core/error';
import type { Task } from '../../core/task';
import { type Affine, inverse, mapPoint } from '../../math/affine';
import { bisect } from '../../math/bisect';
import { boxOf, diagonalOf } from '../../math/box';
import { add, subtract, type Vector3 } from '../../math/vector';
import { verticesOf } from '../../mesh/triangle-mesh';
import { type Boundary, fitBoundary, momentsOf } from '../../volume/trimmed/boundary';
import type { Grid } from '../../volume/trimmed/grid';
import { TrimmedVolume } from '../../volume/trimmed/volume';
import type { Refusal } from '../../volume/volume';
import { axesOf } from './alignment';

/** The lowest at which stresses are continuous. */
const DEGREE = 2;
/** About so many cells of the first grid hold material. */
const FIRST_CELLS = 200;
/** The box stands off by this many deviations, so that a closer boundary fits in it too, and by a hair more. */
const CLEARANCE = 2;
const LEAST_CLEARANCE = 1e-6;

/** The method `trimmed`: a B-spline on a box around the solid, trimmed by its boundary. It takes any closed solid. */
export async function fillTrimmed(
  shape: Shape,
  tolerance: number,
  task: Task,
  refusals: readonly Refusal[] = [],
): Promise<TrimmedVolume> {
  if (shape.kind === 'region') {
    throw new TrivarError(
      'method-refused',
      `The method trimmed needs a solid, and "${shape.name}" is planar.`,
    );
  }
  const boundary = await fitBoundary(shape, momentsOf(shape), { tolerance }, task);
  const grid = gridAround(boundary, axesOf(boundary.mesh));
  return TrimmedVolume.fromData({
    kind: 'trimmed',
    shape,
    boundary,
    grid,
    degree: DEGREE,
    refined: [],
    refusals,
  }).ready(task);
}

/** The least box with these axes, in cells that are as near to cubes as its sides allow. */
export function gridAround({ mesh, deviation, exact }: Boundary, axes: Affine['axes']): Grid {
  const turned = { origin: exact.centre, axes };
  const toBox = inverse(turned);
  const box = boxOf([...verticesOf(mesh)].map((point) => mapPoint(toBox, point)));
  const gap = (CLEARANCE * deviation + LEAST_CLEARANCE) * diagonalOf(box) * Math.sqrt(3);
  const corner = subtract(box.min, [gap, gap, gap]);
  const extent = subtract(add(box.max, [gap, gap, gap]), corner);
  const countsFor = (size: number): Vector3 => {
    const along = (axis: number) => Math.max(1, Math.round(extent[axis] / size));
    return [along(0), along(1), along(2)];
  };
  const cellsFor = (size: number) => {
    const [i, j, k] = countsFor(size);
    const length = Math.max(i, j, k);
    return Math.min(i * j * k, length + exact.volume / size ** 3 + exact.area / (2 * size ** 2));
  };
  const size = bisect(0, diagonalOf(box), (tried) => cellsFor(tried) > FIRST_CELLS);
  return { frame: { origin: mapPoint(turned, corner), axes }, extent, counts: countsFor(size) };
}
