import { consecutivePairs, maximum, range } from '../../core/collections';
import type { Task } from '../../core/task';
import { edgesOf } from '../../brep/solid';
import { cross, distance, dot, norm, normalize, subtract } from '../../math/vector';
import type { Interval } from '../../spline/basis';
import { circleOf } from '../../spline/canonical';
import { arcBreaks, revolve } from '../../spline/construct';
import type { Nurbs } from '../../spline/nurbs';
import { mapControlPoints } from '../../spline/reshape';
import { meridianDirection, meridianProfile } from './meridians';
import { Rotation } from './rotation';
import type { Finding } from './structure';
import { ANGLE_TOLERANCE, type Survey } from './survey';
import {
  completeFits,
  describeFace,
  distinctStations,
  type Fit,
  fitMotion,
  splitProfile,
  stationPoints,
} from './sweep';

const FULL_TURN = 2 * Math.PI;

/** Solids swept by turning a profile about an axis, fully or between two flat caps. */
export function findRevolutions(survey: Survey): Finding {
  const motions = rotationsOf(survey);
  if (motions.length === 0) return 'it has no circular edge and no pole';
  const fits = completeFits(
    survey,
    motions.map((motion) => fitMotion(survey, motion)),
  );
  if (typeof fits === 'string') return `${fits} does not turn about the likeliest axis`;
  const turns = fits.map((fit) => ({ fit, ...turnOf(survey, fit) }));
  const level = turns.filter(({ step }) => step === undefined);
  if (level.length === 0) return `${describeFace(survey, turns[0].step ?? 0)} is a step between its ends`;
  return level.map(({ fit, angles }) => ({
    isSingular: touchesAxis(survey, fit.motion),
    build: (task) => revolveProfile(survey, fit, angles, task),
  }));
}

/** The axis may join the ends of an edge on a face with a pole, or be that of a circular edge. */
function rotationsOf({ solid, tolerance, diagonal }: Survey): Rotation[] {
  const throughPoles = solid.faces
    .filter(({ loops }) => loops.flat().filter(({ edge }) => edge === null).length > 1)
    .flatMap(edgesOf)
    .map((edge) => [solid.vertices[solid.edges[edge].start], solid.vertices[solid.edges[edge].end]])
    .filter(([start, end]) => distance(start, end) > tolerance)
    .map(([start, end]) => ({ centre: start, axis: normalize(subtract(end, start)) }));
  // The larger a circle, the better it fixes its axis.
  const circles = solid.edges
    .flatMap(({ curve }) => circleOf(curve, tolerance) ?? [])
    .sort((a, b) => b.radius - a.radius);
  const rotations: Rotation[] = [];
  for (const { centre, axis } of [...throughPoles, ...circles]) {
    const isKnown = (other: Rotation) =>
      other.isOnAxis(centre) && norm(cross(other.axis, axis)) * diagonal <= tolerance;
    if (!rotations.some(isKnown)) rotations.push(new Rotation(centre, axis, tolerance));
  }
  return rotations;
}

/** The angles between which the profile turns, null for a full turn; and a cap that lies at neither. */
function turnOf(
  { faces }: Survey,
  { motion, roles }: Fit<Rotation>,
): { angles: Interval | null; step?: number } {
  const samples = range(faces.length)
    .filter((face) => roles[face] === 'cap')
    .flatMap((face) => faces[face].samples.map((sample) => ({ face, ...sample })))
    .filter(({ point }) => !motion.isOnAxis(point))
    .map(({ face, point, normal }) => ({ face, point, isStart: dot(normal, motion.heading(point)) < 0 }))
    .sort((a, b) => norm(motion.radial(b.point)) - norm(motion.radial(a.point)));
  const [first, last] = [true, false].map((isStart) => samples.find((sample) => sample.isStart === isStart));
  if (!first || !last) return { angles: null, step: samples.at(0)?.face };
  const start = motion.station(first.point, 0);
  const step = samples.find(
    ({ point, isStart }) =>
      distance(motion.heading(point), motion.heading((isStart ? first : last).point)) > 2 * ANGLE_TOLERANCE,
  );
  return { angles: [start, motion.station(last.point, start)], step: step?.face };
}

/** A solid reaches its axis where the axis comes to its surface, which is at a flat face or at a vertex. */
function touchesAxis({ solid, faces, locator, tolerance }: Survey, motion: Rotation): boolean {
  const heights = faces
    .filter(({ isPlanar }) => isPlanar)
    .map(({ samples }) => motion.place(samples[0].point)[1]);
  return (
    solid.vertices.some((vertex) => motion.isOnAxis(vertex)) ||
    heights.some((height) => locator.nearestFace(motion.lift([0, height, 0])).distance <= tolerance)
  );
}

async function revolveProfile(
  survey: Survey,
  fit: Fit<Rotation>,
  turn: Interval | null,
  task: Task,
): Promise<Nurbs[]> {
  const { motion } = fit;
  const crossings = stationPoints(survey, (edge) => meridianDirection(survey, motion, edge) !== null).filter(
    (point) => !motion.isOnAxis(point),
  );
  const reference = crossings[0] ?? survey.solid.vertices.find((vertex) => !motion.isOnAxis(vertex));
  const start = turn?.[0] ?? (reference ? motion.station(reference, 0) : 0);
  const radius = maximum(
    survey.faces.flatMap(({ samples }) => samples.map(({ point }) => motion.place(point)[0])),
  );
  const stations = distinctStations(
    crossings.map((point) => motion.station(point, start)),
    start,
    turn?.[1] ?? start + FULL_TURN,
    Math.max(survey.tolerance / radius, ANGLE_TOLERANCE / 10),
  );
  const angles = [start, ...consecutivePairs(stations).flatMap((interval) => arcBreaks(interval).slice(1))];
  // A closed block would be its own neighbour, and no CAD solid (Skytt, Xu and Mourrain 2010, section 4).
  const half = angles.length >> 1;
  const sectors = turn ? [angles] : [angles.slice(0, half + 1), angles.slice(half)];
  const patches = await splitProfile(motion, meridianProfile(survey, fit), task);
  return patches.flatMap((patch) => {
    const section = mapControlPoints(patch, (place) => motion.lift(place));
    return sectors.map((sector) => revolve(section, motion.frame, sector));
  });
}
