import { cyclic, range } from '../../src/core/collections';
import { addScaled, between, distance, normalize, subtract, turningAngle } from '../../src/math/vector';
import { arc, line } from '../../src/spline/construct';
import { createNurbs } from '../../src/spline/nurbs';
import { reverse } from '../../src/spline/reshape';

export const at = (x, y) => [x, y, 0];

export function polygon(...corners) {
  return corners.map((corner, index) => line(at(...corner), at(...cyclic(corners, index + 1))));
}

export function rectangle(left, bottom, right, top) {
  return polygon([left, bottom], [right, bottom], [right, top], [left, top]);
}

export function circularArc(x, y, radius, from, to) {
  return arc(at(x, y), [radius, 0, 0], [0, radius, 0], [from, to]);
}

export function quarterRing(inner, outer) {
  return [
    line(at(inner, 0), at(outer, 0)),
    circularArc(0, 0, outer, 0, Math.PI / 2),
    line(at(0, outer), at(0, inner)),
    reverse(circularArc(0, 0, inner, 0, Math.PI / 2)),
  ];
}

export function circle(x, y, radius, seam = 0) {
  return [circularArc(x, y, radius, seam, seam + 2 * Math.PI)];
}

/** An L of 120 by 80 with a fillet and three holes. Its area is 4368 - 111 π. */
export function bracket() {
  const sides = polygon([24, 36], [24, 80], [0, 80], [0, 0], [120, 0], [120, 24], [36, 24]).slice(0, -1);
  const fillet = arc(at(36, 36), [0, -12, 0], [-12, 0, 0], [0, Math.PI / 2]);
  return [[...sides, fillet], circle(12, 64, 5), circle(72, 12, 5), circle(104, 12, 5)];
}

/** The arc from a to b that is tangent to the lines from both to an apex, equally far from them. */
function conic(a, apex, b) {
  const weight = Math.cos(turningAngle(subtract(apex, a), subtract(b, apex)) / 2);
  return createNurbs({
    degrees: [2],
    knots: [[0, 0, 0, 1, 1, 1]],
    points: [a, apex, b],
    weights: [1, weight, 1],
  });
}

/** A line, an arc or a wavy spline from a to b, that strays from the chord by less than `room`. */
function randomSide(random, a, b, room) {
  const [dx, dy] = normalize(subtract(b, a));
  const aside = (t) =>
    addScaled(between(a, b, t), [-dy, dx, 0], (2 * random() - 1) * Math.min(room, distance(a, b) / 8));
  const kind = random();
  if (kind < 0.6) return line(a, b);
  if (kind < 0.8) return conic(a, aside(0.5), b);
  const points = [a, ...[0.2, 0.4, 0.6, 0.8].map(aside), b];
  return createNurbs({ degrees: [3], knots: [[0, 0, 0, 0, 0.3, 0.6, 1, 1, 1, 1]], points });
}

/** A star-shaped loop between two radii about a centre, with some corners filleted. */
function randomLoop(random, centre, inner, outer) {
  const count = 5 + Math.floor(8 * random());
  const corners = range(count).map((index) => {
    const angle = (2 * Math.PI * (index + 0.6 * random())) / count;
    return addScaled(centre, at(Math.cos(angle), Math.sin(angle)), inner + (outer - inner) * random());
  });
  const ends = corners.map((corner, index) => {
    const legs = [-1, 1].map((step) => subtract(cyclic(corners, index + step), corner));
    const setback =
      random() < 0.4 ? 0.3 * 0.05 ** random() * Math.min(...legs.map((leg) => Math.hypot(...leg))) : 0;
    return legs.map((leg) => addScaled(corner, normalize(leg), setback));
  });
  return ends.flatMap(([before, after], index) => {
    const [next, beyond] = cyclic(ends, index + 1);
    const isFilleted = distance(before, after) > 0;
    const side =
      isFilleted || distance(next, beyond) > 0
        ? line(after, next)
        : randomSide(random, after, next, inner / 8);
    return isFilleted ? [conic(before, corners[index], after), side] : [side];
  });
}

/** Loops within 10 of the origin: an outline of lines, arcs, fillets and splines, and holes that may leave thin necks. */
export function randomProfile(random) {
  const holes = [];
  const wanted = Math.floor(5 * random());
  for (let tries = 0; tries < 30 && holes.length < wanted; tries++) {
    const radius = 1.5 * 0.1 ** random();
    const angle = 2 * Math.PI * random();
    const neighbour = random() < 0.3 ? holes.at(-1) : undefined;
    const reach = neighbour ? (neighbour.radius + radius) * (1 + 0.2 * 0.02 ** random()) : 3 * random();
    const centre = addScaled(neighbour?.centre ?? at(0, 0), at(Math.cos(angle), Math.sin(angle)), reach);
    const isApart = holes.every((hole) => distance(hole.centre, centre) > hole.radius + radius);
    if (isApart && Math.hypot(...centre) + radius < 2.8) holes.push({ centre, radius });
  }
  const holeLoop = ({ centre, radius }) =>
    random() < 0.7
      ? circle(centre[0], centre[1], radius, 6 * random())
      : randomLoop(random, centre, 0.5 * radius, 0.9 * radius);
  return [randomLoop(random, at(0, 0), 6, 9), ...holes.map(holeLoop)];
}

/** A unit square less a quarter disc, which ends in two cusps. Its area is 1 - π/4. */
export function spandrel() {
  return [
    [
      line(at(0, 1), at(0, 0)),
      line(at(0, 0), at(1, 0)),
      arc(at(1, 1), [0, -1, 0], [-1, 0, 0], [0, Math.PI / 2]),
    ],
  ];
}
