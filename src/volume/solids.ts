import { TrivarError } from '../core/error';
import { solidFromPatches } from '../brep/patches';
import type { Solid } from '../brep/solid';
import { outwardSide } from '../spline/reshape';
import { toleranceOf } from './blocks';
import { findTopology } from './topology';
import type { Volume } from './volume';

/** One closed solid for each patch of a volume, moved by the offsets of its control points if there are any. */
export function patchSolids(volume: Volume, offsets?: Float64Array): Solid[] {
  const { kind, name, unit } = volume.shape;
  if (kind === 'region') {
    throw new TrivarError(
      'unsupported',
      `"${name}" is planar, so it cannot be written as solids. Use .3dm or .vtu.`,
    );
  }
  const patches = volume.patches(offsets);
  return patches.map((patch, index) => {
    const { boundary } = findTopology([patch], toleranceOf([patch]));
    const surfaces = boundary.map(({ side }) => outwardSide(patch, side));
    return solidFromPatches(surfaces, { name: patches.length > 1 ? `${name} block ${index}` : name, unit });
  });
}
