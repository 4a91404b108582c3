import type { Task } from '../../core/task';
import type { NurbsSurface } from '../../spline/nurbs';
import { coarsen } from './coarsen';
import { linksOf, piecesOf, type Profile } from './contours';
import { cutIntoQuadrilaterals } from './cuts';
import { combineLayouts, type Layout } from './patches';
import { splitFinely } from './refinement';

/**
 * Right-handed Coons patches with proved Jacobians that fill a profile exactly and meet side to side.
 * Straight cuts give the tidiest layouts of simple profiles. Any other is split finely, then coarsened.
 */
export async function quadrangulate(profile: Profile, task: Task): Promise<readonly NurbsSurface[]> {
  const links = linksOf(profile);
  const layouts: Layout[] = [];
  for (const piece of piecesOf(links)) {
    await task.checkpoint('cutting the profile');
    const layout = cutIntoQuadrilaterals(piece);
    if (!layout) return (await coarsen(await splitFinely(links, task), task)).patches;
    layouts.push(layout);
  }
  return combineLayouts(layouts).patches;
}
