import { cartesianProduct, cyclic, maximum, minimum } from '../../core/collections';
import { addScaled, between, centroid, cross, normalize, subtract } from '../../math/vector';
import { coons } from '../../spline/construct';
import { evenParameters, frameAt } from '../../spline/evaluate';
import { jacobianSign } from '../../spline/jacobian-sign';
import { type NurbsSurface, weightsOf } from '../../spline/nurbs';
import { bezierPieces } from '../../spline/refine';
import { onUnitDomain, reverse } from '../../spline/reshape';
import { type Contour, createCut, firstLeast, reverseLink, splitLink } from './link';

/** Planar patches that meet side to side. */
export interface Layout {
  readonly patches: readonly NurbsSurface[];
  /** The four links around each patch. */
  readonly contours: readonly Contour[];
  /** That of the worst patch: 1 for rectangles, 0 where det J vanishes, -1 where it is not proved positive. */
  readonly quality: number;
}

const PARTS_SAMPLED = 3;
/** A patch whose det J varies by this factor is as good as an even one; beyond it, refinement favours one end. */
const HARMLESS_TAPER = 3;
/** How far the core of an O-grid reaches from the centre towards the boundary. */
const CORE_SIZE = 0.55;

export function combineLayouts(layouts: readonly Layout[]): Layout {
  return {
    patches: layouts.flatMap(({ patches }) => patches),
    contours: layouts.flatMap(({ contours }) => contours),
    quality: minimum(layouts.map(({ quality }) => quality)),
  };
}

/** The Coons patch of a contour of four links. */
export function quadrilateral(contour: Contour): Layout {
  const [bottom, right, top, left] = contour;
  const patch = coons([reverse(left.curve), right.curve, bottom.curve, reverse(top.curve)]);
  return { patches: [patch], contours: [contour], quality: qualityOf(patch) };
}

function qualityOf(patch: NurbsSurface): number {
  if (minimum(weightsOf(patch)) <= 0) return -1;
  const verdicts = bezierPieces(patch).map((piece) => jacobianSign(onUnitDomain(piece)).verdict);
  if (verdicts.includes('folded') || verdicts.includes('undecided')) return -1;
  if (verdicts.includes('singular')) return 0;
  const grid = cartesianProduct(patch.bases.map((basis) => evenParameters(basis, PARTS_SAMPLED)));
  const tangents = grid.map((parameters) => frameAt(patch, parameters).tangents);
  const sines = tangents.map(([u, v]) => cross(normalize(u), normalize(v))[2]);
  const areas = tangents.map(([u, v]) => cross(u, v)[2]);
  return Math.min(minimum(sines), Math.sqrt((HARMLESS_TAPER * minimum(areas)) / maximum(areas)));
}

/**
 * One quadrilateral at each corner of a convex contour, between the middles of its links and a centre.
 * Every link is halved, so neighbouring contours conform whatever their numbers of sides.
 */
export function splitAtMidpoints(contour: Contour): Layout {
  const halves = contour.map((link) => splitLink(link));
  const middle = centroid(halves.map(([first]) => first.end));
  const bulge = subtract(middle, centroid(contour.map(({ start }) => start)));
  // The second centre follows curved links as a Coons patch would.
  const centres = contour.some(({ polygon }) => polygon.length > 2)
    ? [middle, addScaled(middle, bulge, 1)]
    : [middle];
  const layouts = centres.map((centre) =>
    combineLayouts(
      halves.map(([leaving], corner) => {
        const arriving = cyclic(halves, corner - 1)[1];
        return quadrilateral([
          leaving,
          createCut(leaving.end, centre),
          createCut(centre, arriving.start),
          arriving,
        ]);
      }),
    ),
  );
  return firstLeast(layouts, ({ quality }) => -quality);
}

/** A core and a ring of four, for a contour of four links whose corners are too flat for one patch. */
export function oGrid(contour: Contour): Layout {
  const centre = centroid(contour.map(({ start }) => start));
  const corners = contour.map(({ start }) => between(centre, start, CORE_SIZE));
  const core = corners.map((corner, index) => createCut(corner, cyclic(corners, index + 1)));
  const ring = contour.map((link, index) => [
    link,
    createCut(link.end, core[index].end),
    reverseLink(core[index]),
    createCut(core[index].start, link.start),
  ]);
  return combineLayouts([core, ...ring].map(quadrilateral));
}
