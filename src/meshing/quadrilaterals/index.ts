import type { NurbsSurface } from '../../spline/nurbs';
import { linksOf, piecesOf, type Profile } from './contours';
import { splitConvexPieces } from './convex-pieces';
import { cutIntoQuadrilaterals } from './cuts';
import { combineLayouts } from './patches';

/** Cuts give the fewest patches, so at this quality nothing else is tried. */
const SUFFICIENT_QUALITY = 0.45;

/** Right-handed Coons patches with proved Jacobians that fill a profile exactly and meet side to side. */
export function quadrangulate(profile: Profile): readonly NurbsSurface[] {
  const links = linksOf(profile);
  const pieces = piecesOf(links);
  const found = pieces.flatMap((piece) => cutIntoQuadrilaterals(piece) ?? []);
  const byCuts = found.length === pieces.length ? combineLayouts(found) : null;
  if (byCuts && byCuts.quality >= SUFFICIENT_QUALITY) return byCuts.patches;
  const byMidpoints = splitConvexPieces(links);
  return (byCuts && byCuts.quality >= byMidpoints.quality ? byCuts : byMidpoints).patches;
}
