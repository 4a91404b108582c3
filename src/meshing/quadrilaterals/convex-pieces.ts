import { groupBy, sortedBy } from '../../core/collections';
import { distance } from '../../math/vector';
import { type Contour, cornerAngles, type Link } from './link';
import { combineLayouts, type Layout, splitAtMidpoints } from './patches';
import { validTriangulation } from './refinement';

const WIDEST_CORNER = (150 * Math.PI) / 180;
/** Merging may lower the quality of two contours, but not below this. */
const GOOD_QUALITY = 0.5;

/**
 * Splits any profile: into curved triangles, which merge into convex contours while that does no harm
 * (Hertel and Mehlhorn 1983), which are split at their midpoints.
 */
export function splitConvexPieces(links: readonly Link[]): Layout {
  const { triangles, linkAlong } = validTriangulation(links);
  const layouts = new Map(triangles.map((triangle) => [triangle, splitAtMidpoints(triangle)]));
  const owners = new Map(triangles.flatMap((triangle) => triangle.map((side) => [side, triangle])));
  const cuts = [...owners.keys()].filter((side) => !linkAlong.has(side));
  const twins = groupBy(cuts, ({ start, end }) => [start.join(), end.join()].sort().join(';')).values();
  const longestFirst = sortedBy([...twins], ([{ start, end }]) => -distance(start, end));

  for (const mostSides of [4, 6]) {
    for (const pair of longestFirst) {
      const parts = pair.flatMap((side) => [owners.get(side) ?? []]);
      const merged = parts.flatMap((contour, at) => without(contour, pair[at]));
      if (merged.length === 0 || merged.length > mostSides) continue;
      if (cornerAngles(merged).some((angle) => angle > WIDEST_CORNER)) continue;
      const layout = splitAtMidpoints(merged);
      if (layout.quality < Math.min(GOOD_QUALITY, ...parts.map((part) => layouts.get(part)?.quality ?? 0))) {
        continue;
      }
      parts.forEach((part) => layouts.delete(part));
      pair.forEach((side) => owners.delete(side));
      merged.forEach((side) => owners.set(side, merged));
      layouts.set(merged, layout);
    }
  }
  return combineLayouts([...layouts.values()]);
}

/** The rest of a contour, from the end of one of its links round to that link's start. */
function without(contour: Contour, link: Link): Contour {
  const index = contour.indexOf(link);
  return [...contour.slice(index + 1), ...contour.slice(0, index)];
}
