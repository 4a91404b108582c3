import { groupBy, leastBy, range } from '../../core/collections';
import { boxOf, diagonalOf, distanceToBox } from '../../math/box';
import { PointSet } from '../../math/point-set';
import { addScaled, cross, distance, subtract, type Vector3 } from '../../math/vector';
import type { Profile } from '../../meshing/quadrilaterals/contours';
import { polygonsMeet } from '../../meshing/quadrilaterals/crossing';
import { frameAt, middleOf, sampleCurve } from '../../spline/evaluate';
import { closestPoint, Projector } from '../../spline/invert';
import { controlPoints, endOf, type NurbsCurve, startOf } from '../../spline/nurbs';
import { splitCurve } from '../../spline/refine';
import { reverse } from '../../spline/reshape';
import type { Survey } from './survey';
import type { Motion } from './sweep';

const SAMPLES_FOR_CROSSING = 8;

/** A curve in the plane of the profile that sweeps all or part of a side, turned to have the material on its left. */
export function orientedTrace(survey: Survey, motion: Motion, face: number, curve: NurbsCurve): NurbsCurve {
  const middle = middleOf(curve);
  const { point, normal } = leastBy(survey.faces[face].samples, (sample) =>
    distance(motion.place(sample.point), middle),
  );
  const place = motion.place(point);
  const outward = subtract(motion.place(addScaled(point, normal, survey.tolerance)), place);
  const [tangent] = frameAt(curve, closestPoint(curve, place).parameters).tangents;
  return cross(outward, tangent)[2] > 0 ? curve : reverse(curve);
}

/**
 * The profile made of traces that repeat and overlap, as those of both caps do. `imprints` are the
 * edges inside caps; one that crosses an earlier one cannot be followed too, and is left out.
 */
export function overlayTraces(
  traces: readonly NurbsCurve[],
  imprints: readonly NurbsCurve[],
  tolerance: number,
): Profile {
  const nodes = new PointSet(tolerance);
  for (const curve of [...traces, ...imprints]) {
    nodes.idOf(startOf(curve));
    nodes.idOf(endOf(curve));
  }
  const [boundary, inner] = [traces, imprints].map((curves) =>
    withoutRepeats(
      curves.flatMap((curve) => splitAtNodes(curve, nodes.points, tolerance)),
      nodes,
      tolerance,
    ),
  );
  return { boundary, imprints: withoutCrossings(inner, nodes), tolerance };
}

function splitAtNodes(curve: NurbsCurve, nodes: readonly Vector3[], tolerance: number): NurbsCurve[] {
  const projector = new Projector(curve);
  const feet = nodes
    .filter((node) => distanceToBox(projector.box, node) <= tolerance)
    .filter((node) => Math.min(distance(node, startOf(curve)), distance(node, endOf(curve))) > tolerance)
    .map((node) => projector.closest(node))
    .filter((foot) => foot.distance <= tolerance);
  return splitCurve(
    curve,
    feet.flatMap(({ parameters }) => parameters),
  ).filter((part) => diagonalOf(boxOf(controlPoints(part))) > tolerance);
}

/** Of curves that coincide, keeps the one with the fewest control points. */
function withoutRepeats(curves: readonly NurbsCurve[], nodes: PointSet, tolerance: number): NurbsCurve[] {
  const endsOf = (curve: NurbsCurve) => [nodes.idOf(startOf(curve)), nodes.idOf(endOf(curve))].sort().join();
  return [...groupBy(curves, endsOf).values()].flatMap((group) => {
    const kept: NurbsCurve[] = [];
    for (const curve of group.toSorted((a, b) => a.points.length - b.points.length)) {
      if (kept.every((other) => closestPoint(other, middleOf(curve)).distance > 2 * tolerance)) {
        kept.push(curve);
      }
    }
    return kept;
  });
}

function withoutCrossings(curves: readonly NurbsCurve[], nodes: PointSet): NurbsCurve[] {
  const nodeAt = (point: Vector3) => nodes.points[nodes.idOf(point)];
  const polygons = curves.map((curve) => [
    nodeAt(startOf(curve)),
    ...sampleCurve(curve, SAMPLES_FOR_CROSSING).slice(1, -1),
    nodeAt(endOf(curve)),
  ]);
  const kept: number[] = [];
  for (const index of range(curves.length)) {
    if (kept.every((other) => !polygonsMeet(polygons[index], polygons[other]))) kept.push(index);
  }
  return kept.map((index) => curves[index]);
}
