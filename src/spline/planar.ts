import { cyclic, sum } from '../core/collections';
import { type Box, distanceToBox } from '../math/box';
import { compositeRule } from '../math/quadrature';
import { cross, subtract, turningAngle, type Vector3 } from '../math/vector';
import { distinctKnots, domainOf } from './basis';
import { frameAt } from './evaluate';
import { controlBox, endOf, type NurbsCurve, startOf } from './nurbs';
import { bezierPieces, segment } from './refine';

const GAUSS_POINTS = 10;
/** After this many halvings a piece is its own chord to rounding. */
const MOST_HALVINGS = 26;

/** The area inside a closed loop of curves in the xy plane; negative if it runs clockwise. */
export function enclosedArea(loop: readonly NurbsCurve[]): number {
  const origin = startOf(loop[0]);
  const areas = loop.flatMap((curve) => {
    const { points, weights } = compositeRule(distinctKnots(curve.bases[0]), GAUSS_POINTS);
    return points.map((t, index) => {
      const { point, tangents } = frameAt(curve, [t]);
      return (weights[index] * cross(subtract(point, origin), tangents[0])[2]) / 2;
    });
  });
  return sum(areas);
}

/** A closed loop of curves in the xy plane, for inside tests. Gaps between its curves are bridged. */
export class PlanarOutline {
  private readonly pieces: { curve: NurbsCurve; box: Box }[];

  constructor(loop: readonly NurbsCurve[]) {
    this.pieces = loop.flatMap(bezierPieces).map((curve) => ({ curve, box: controlBox(curve) }));
  }

  /** How many times the loop runs anticlockwise around a point. */
  winding(point: Vector3): number {
    const angles = this.pieces.map(({ curve, box }, index) => {
      const next = cyclic(this.pieces, index + 1).curve;
      return sweptAngle(curve, box, point, 0) + subtendedAngle(endOf(curve), startOf(next), point);
    });
    return Math.round(sum(angles) / (2 * Math.PI));
  }
}

/** Seen from outside its control box, a Bézier curve sweeps the same angle as its chord. */
function sweptAngle(curve: NurbsCurve, box: Box, point: Vector3, halvings: number): number {
  if (distanceToBox(box, point) > 0 || halvings === MOST_HALVINGS) {
    return subtendedAngle(startOf(curve), endOf(curve), point);
  }
  const [start, end] = domainOf(curve.bases[0]);
  const middle = (start + end) / 2;
  if (middle === start || middle === end) return subtendedAngle(startOf(curve), endOf(curve), point);
  const halves = [segment(curve, 0, [start, middle]), segment(curve, 0, [middle, end])];
  return sum(halves.map((half) => sweptAngle(half, controlBox(half), point, halvings + 1)));
}

function subtendedAngle(from: Vector3, to: Vector3, point: Vector3): number {
  return turningAngle(subtract(from, point), subtract(to, point));
}
