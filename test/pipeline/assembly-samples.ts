import { transformSolid } from '../../src/brep/solid';
import { parameterize } from '../../src/index';
import { translation } from '../../src/math/affine';
import { rectangle } from '../meshing/profile-samples';
import { prism } from '../parameterize/blocks-samples';
import { SKEW, trimmed } from '../volume/trimmed-samples';

export function brick(name, [x, y, z], [right, back, top]) {
  return { ...transformSolid(prism([rectangle(x, y, right, back)], top - z), translation([0, 0, z])), name };
}

export const MIXES = [
  ['blocks', 'blocks'],
  ['trimmed', 'trimmed'],
  ['blocks', 'trimmed'],
];

export function filled(solids, methods) {
  return Promise.all(solids.map((solid, at) => parameterize(solid, { method: methods[at] })));
}

/** Two volumes whose elements have nothing in common. The grid of a second trimmed one is askew. */
export function unmatched(solids, methods, sizes) {
  const fill = async (solid, at) =>
    methods[at] === 'blocks'
      ? (await parameterize(solid, { method: 'blocks' })).refine({ size: sizes[at] })
      : trimmed(solid, { size: sizes[at], ...(at > 0 && { turn: SKEW }) });
  return Promise.all(solids.map(fill));
}
