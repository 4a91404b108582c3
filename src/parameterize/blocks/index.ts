import { leastBy, sortedBy } from '../../core/collections';
import { hasCode, TrivarError } from '../../core/error';
import type { Task } from '../../core/task';
import type { Shape } from '../../brep/shape';
import { quadrangulate } from '../../meshing/quadrilaterals';
import { BlockVolume, joinBlocks } from '../../volume/blocks';
import { findExtrusions } from './extrusion';
import { findRevolutions } from './revolution';
import { findSixSided } from './six-sided';
import type { Candidate } from './structure';
import { type Survey, surveySolid } from './survey';

/** In order of preference: each gives fewer or better blocks than the next. */
const STRUCTURES = [
  { name: 'six-sided', find: findSixSided },
  { name: 'revolved', find: findRevolutions },
  { name: 'extruded', find: findExtrusions },
];

/**
 * The method `blocks`: finds the structure of a shape, and fills it with NURBS blocks that have its
 * exact boundary. `tolerance` is the deviation to accept, as a fraction of the diagonal.
 */
export async function fillWithBlocks(shape: Shape, tolerance: number, task: Task): Promise<BlockVolume> {
  await task.checkpoint('finding blocks');
  if (shape.kind === 'mesh') {
    throw new TrivarError(
      'method-refused',
      `"${shape.name}" is a triangle mesh, and blocks are built on the exact faces of a CAD solid.`,
    );
  }
  if (shape.kind === 'region') {
    const patches = await quadrangulate(
      { boundary: shape.curves, imprints: [], tolerance: shape.tolerance },
      task,
    );
    return BlockVolume.fill(shape, joinBlocks(patches), 'blocks');
  }
  const survey = surveySolid(shape);
  const reasons = new Map<string, string>();
  const candidates = STRUCTURES.flatMap(({ name, find }) => {
    const finding = find(survey);
    if (typeof finding !== 'string') return finding.map((candidate) => ({ name, ...candidate }));
    reasons.set(name, finding);
    return [];
  });
  const volumes: BlockVolume[] = [];
  for (const [index, candidate] of sortedBy(candidates, ({ isSingular }) => Number(isSingular)).entries()) {
    await task.checkpoint('building blocks', index / candidates.length);
    const outcome = await tryCandidate(survey, candidate, tolerance, task);
    if (typeof outcome === 'string') reasons.set(candidate.name, outcome);
    else if (flawsOf(survey, outcome) === 0) return outcome;
    else volumes.push(outcome);
  }
  if (volumes.length > 0) return leastBy(volumes, (volume) => flawsOf(survey, volume));
  const clauses = STRUCTURES.map(({ name }) => `Not ${name}: ${reasons.get(name)}.`);
  throw new TrivarError('method-refused', `"${shape.name}" has no block structure. ${clauses.join(' ')}`);
}

/** The volume, or a clause that says why there is none. */
async function tryCandidate(
  { solid }: Survey,
  candidate: Candidate,
  tolerance: number,
  task: Task,
): Promise<BlockVolume | string> {
  try {
    const volume = BlockVolume.fill(solid, joinBlocks(await candidate.build(task)), 'blocks');
    if (volume.deviation <= tolerance) return volume;
    return `the blocks would miss its faces by ${volume.deviation.toExponential(1)} of its size`;
  } catch (error) {
    if (hasCode(error, 'method-refused')) return error.message;
    throw error;
  }
}

/** A missing proof outweighs everything; then count the borders between faces that knot lines do not follow. */
function flawsOf({ edges }: Survey, { certificate, unresolvedEdges }: BlockVolume): number {
  const lostBorders = unresolvedEdges.filter((edge) => edges[edge].faces.length > 1).length;
  return certificate.certified ? lostBorders : edges.length + 1;
}
