import type { Result } from '../analysis/result';
import { degreeOf } from '../bezier/mesh';
import { boundingBox } from '../brep/measure';
import { diagonalOf } from '../math/box';
import type { Volume } from '../volume/volume';

/** Ever finer volumes of one shape. Each is asked for with the result on the one before, if there was one. */
export type Ladder = (previous: Result | null) => Promise<Volume>;

const DEFAULT_DEGREE = 3;
const FIRST_ELEMENTS_ALONG_DIAGONAL = 6;
/** Each rung has this many times the elements along every direction, so two to three times the unknowns. */
const GROWTH = 1.5;

/**
 * k-refinement everywhere. Every rung enriches every element in every direction, so that no error
 * can hide from the comparison of two rungs. Where the geometry allows, the first step raises the degree.
 */
export function uniformLadder(volume: Volume, degree?: number): Ladder {
  const size = diagonalOf(boundingBox(volume.shape)) / FIRST_ELEMENTS_ALONG_DIAGONAL;
  let rung = degree === undefined && degreeOf(volume.extract()) < DEFAULT_DEGREE ? -1 : 0;
  return async () => {
    const resolution =
      rung < 0 ? { degree: DEFAULT_DEGREE - 1 } : { degree: degree ?? DEFAULT_DEGREE, parts: GROWTH ** rung };
    rung++;
    return volume.refine({ ...resolution, size });
  };
}
