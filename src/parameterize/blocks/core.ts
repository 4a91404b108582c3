import { cartesianProduct, consecutivePairs, leastBy, minimum, range } from '../../core/collections';
import { TrivarError } from '../../core/error';
import { addScaled, between, dot, scale, subtract, type Vector3 } from '../../math/vector';
import type { Profile } from '../../meshing/quadrilaterals/contours';
import { grevilleAbscissae } from '../../spline/basis';
import { coons, extrude, revolve } from '../../spline/construct';
import {
  controlPoints,
  endOf,
  type Nurbs,
  type NurbsCurve,
  type NurbsSurface,
  startOf,
  weightsOf,
} from '../../spline/nurbs';
import { mapControlPoints, reverse, sideOf } from '../../spline/reshape';
import type { Rotation } from './rotation';

/** The radius of the core's corners, as a fraction of that of the nearest corner of a patch. */
const CORE_SIZE = 0.4;

/** A core has flat ends, so it fits only where the profile leaves the axis along a radius. */
export function checkEndsAreFlat({ boundary, tolerance }: Profile): void {
  for (const curve of boundary) {
    const [start, end] = [startOf(curve), endOf(curve)];
    if ((start[0] === 0) === (end[0] === 0)) continue;
    if (controlPoints(curve).every(([, height]) => Math.abs(height - start[1]) <= tolerance)) continue;
    throw new TrivarError('method-refused', 'it is not flat where it meets its axis');
  }
}

/**
 * Turns patches fully about the axis, through the given angles, without collapsing any block. Their corners
 * on the axis are drawn out to the sides of a four-sided prism, and further blocks fill that prism.
 */
export function revolveAroundCore(
  patches: readonly NurbsSurface[],
  motion: Rotation,
  angles: readonly number[],
): Nurbs[] {
  const radii = patches.map((patch) => cornersOf(patch).map(([radius]) => radius));
  const nearest = minimum(
    radii
      .filter((corners) => corners.includes(0))
      .flat()
      .filter((radius) => radius > 0),
  );
  const sectors = quartersOf(angles);
  const walls = sectors.map((sector) => wallOf(motion, sector, CORE_SIZE * nearest));
  const ring = patches.flatMap((patch) => {
    const section = mapControlPoints(patch, (place) => motion.lift(place));
    return sectors.map((sector, at) =>
      drawOut(revolve(section, motion.frame, sector), sharesOfAxis(patch), walls[at], motion.origin),
    );
  });
  const square = coons([reverse(walls[3]), walls[1], walls[0], reverse(walls[2])]);
  const core = patches
    .flatMap((patch) => range(4).map((side) => sideOf(patch, side)))
    .filter((side) => controlPoints(side).every(([radius]) => radius === 0))
    .map((side) => {
      const [from, to] = [startOf(side)[1], endOf(side)[1]];
      const base = mapControlPoints(square, (point) => addScaled(point, motion.axis, from));
      return extrude(base, scale(motion.axis, to - from));
    });
  return [...ring, ...core];
}

function cornersOf(patch: NurbsSurface): Vector3[] {
  return [sideOf(patch, 2), sideOf(patch, 3)].flatMap((side) => [startOf(side), endOf(side)]);
}

/** The four runs of angles that come nearest to quarter turns. */
function quartersOf(angles: readonly number[]): number[][] {
  const breaks = [0];
  for (const quarter of [1, 2, 3]) {
    const choices = range(angles.length - 4 + quarter).slice(breaks[quarter - 1] + 1);
    breaks.push(leastBy(choices, (at) => Math.abs(angles[at] - angles[0] - (quarter * Math.PI) / 2)));
  }
  return consecutivePairs([...breaks, angles.length - 1]).map(([from, to]) => angles.slice(from, to + 1));
}

/** The chord of an arc about the axis, with the knots and the weights of that arc. */
function wallOf(motion: Rotation, angles: readonly number[], radius: number): NurbsCurve {
  const start = { bases: [], points: Float64Array.of(...motion.lift([radius, 0, 0]), 1) };
  const arc = revolve(start, motion.frame, angles);
  const middle = motion.radial(between(startOf(arc), endOf(arc), 0.5));
  return mapControlPoints(arc, (point) => {
    const radial = motion.radial(point);
    return addScaled(motion.origin, radial, dot(middle, middle) / dot(radial, middle));
  });
}

/** For each control point, the bilinear blend of 1 at corners on the axis and 0 at the others. */
function sharesOfAxis(patch: NurbsSurface): number[] {
  const [a, b, c, d] = cornersOf(patch).map(([radius]) => Number(radius === 0));
  return cartesianProduct(patch.bases.map(grevilleAbscissae)).map(
    ([u, v]) => (1 - v) * ((1 - u) * a + u * b) + v * ((1 - u) * c + u * d),
  );
}

/** Moves each section of a block away from the axis, by its shares of the way to the wall. */
function drawOut(block: Nurbs, shares: readonly number[], wall: NurbsCurve, origin: Vector3): Nurbs {
  const points = block.points.slice();
  const weights = weightsOf(wall);
  controlPoints(wall).forEach((target, station) => {
    const offset = subtract(target, origin);
    shares.forEach((share, index) => {
      for (let axis = 0; axis < 3; axis++) {
        points[4 * (station * shares.length + index) + axis] += weights[station] * share * offset[axis];
      }
    });
  });
  return { bases: block.bases, points };
}
