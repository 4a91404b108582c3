import { leastBy, maximum, minimum, range } from '../../core/collections';
import type { Task } from '../../core/task';
import { type Affine, inverse, mapPoint } from '../../math/affine';
import {
  addScaled,
  clamp,
  cross,
  dot,
  norm,
  normalize,
  perpendicular,
  scale,
  subtract,
  type Vector3,
} from '../../math/vector';
import { isStraight } from '../../spline/canonical';
import { extrude } from '../../spline/construct';
import { endOf, type Nurbs, startOf } from '../../spline/nurbs';
import { insertKnots } from '../../spline/refine';
import { mapControlPoints, transformNurbs, withDomain } from '../../spline/reshape';
import { orientedTrace, overlayTraces } from './profile';
import type { Finding } from './structure';
import { ANGLE_TOLERANCE, type Survey } from './survey';
import {
  completeFits,
  describeFace,
  type Fit,
  fitMotion,
  type Motion,
  splitProfile,
  spread,
  stationPoints,
} from './sweep';

/** An edge at less than this angle to the caps is no rail of an oblique extrusion. */
const LEAST_RISE = 0.05;
/** A layer of this fraction of the diagonal is real, whatever tolerance the solid states. */
const THINNEST_LAYER = 1e-3;

/** Translation along the third axis of a frame, which need not be at right angles to the other two. */
class Translation implements Motion {
  readonly frame: Affine;
  private readonly toLocal: Affine;

  constructor(
    origin: Vector3,
    private readonly normal: Vector3,
    direction: Vector3,
  ) {
    const xAxis = perpendicular(normal);
    this.frame = {
      origin,
      axes: [xAxis, cross(normal, xAxis), scale(direction, Math.sign(dot(direction, normal)))],
    };
    this.toLocal = inverse(this.frame);
  }

  station(point: Vector3): number {
    return mapPoint(this.toLocal, point)[2];
  }

  place(point: Vector3): Vector3 {
    const [x, y] = mapPoint(this.toLocal, point);
    return [x, y, 0];
  }

  lift(place: Vector3): Vector3 {
    return mapPoint(this.frame, place);
  }

  heading(): Vector3 {
    return this.frame.axes[2];
  }

  sectionNormal(): Vector3 {
    return this.normal;
  }
}

/** Solids between two parallel planes, whose other faces all run along one direction. */
export function findExtrusions(survey: Survey): Finding {
  const motions = translationsOf(survey);
  if (motions.length === 0) return 'it has no flat face';
  const fits = completeFits(
    survey,
    motions.map((motion) => fitMotion(survey, motion)),
  );
  if (typeof fits === 'string') return `${fits} runs neither along nor across the likeliest direction`;
  const level = fits.filter((fit) => stepOf(survey, fit) < 0);
  if (level.length === 0) {
    return `${describeFace(survey, stepOf(survey, fits[0]))} is a step between its ends`;
  }
  return level.map((fit) => ({ style: 'plain', build: (task) => extrudeProfile(survey, fit, task) }));
}

/** Each flat face may be a cap, with the motion at right angles to it or along an edge that leaves it. */
function translationsOf({ solid, faces, tolerance }: Survey): Translation[] {
  const planes = faces.filter(({ isPlanar }) => isPlanar).map(({ samples }) => samples[0]);
  const isParallel = (a: Vector3, b: Vector3) => norm(cross(a, b)) <= ANGLE_TOLERANCE;
  const chords = solid.edges
    .filter(({ curve }) => isStraight(curve, tolerance))
    .map(({ curve }) => subtract(endOf(curve), startOf(curve)));
  return planes
    .filter(({ normal }, index) => planes.findIndex((other) => isParallel(other.normal, normal)) === index)
    .flatMap(({ point, normal }) => {
      const rail =
        chords.length > 0 ? normalize(leastBy(chords, (chord) => -Math.abs(dot(chord, normal)))) : normal;
      const isOblique =
        Math.abs(dot(rail, normal)) > LEAST_RISE && norm(cross(rail, normal)) > ANGLE_TOLERANCE ** 2;
      return (isOblique ? [normal, rail] : [normal]).map(
        (direction) => new Translation(point, normal, direction),
      );
    });
}

function capStations({ faces }: Survey, { motion, roles }: Fit<Translation>): Map<number, number> {
  const caps = range(faces.length).filter((face) => roles[face] === 'cap');
  return new Map(caps.map((face) => [face, motion.station(faces[face].samples[0].point)]));
}

/** A cap that lies at neither end, or -1. */
function stepOf(survey: Survey, fit: Fit<Translation>): number {
  const stations = capStations(survey, fit);
  const [low, high] = [minimum(stations.values()), maximum(stations.values())];
  return (
    [...stations].find(([, station]) => Math.min(station - low, high - station) > survey.tolerance)?.[0] ?? -1
  );
}

async function extrudeProfile(survey: Survey, fit: Fit<Translation>, task: Task): Promise<Nurbs[]> {
  const { solid, edges, tolerance } = survey;
  const { motion, roles } = fit;
  const isSectionEdge = (edge: number) =>
    spread(edges[edge].points.map((point) => motion.station(point))) <= tolerance;
  const flattened = (edge: number) =>
    mapControlPoints(solid.edges[edge].curve, (point) => motion.place(point));
  const sideAlong = (edge: number) => edges[edge].faces.find((face) => roles[face] === 'side');
  const sections = range(edges.length).filter((edge) => edges[edge].faces.length > 1 && isSectionEdge(edge));
  const traces = sections.flatMap((edge) => {
    const side = sideAlong(edge);
    return side === undefined ? [] : [orientedTrace(survey, motion, side, flattened(edge))];
  });
  const imprints = sections.filter((edge) => sideAlong(edge) === undefined).map(flattened);

  const caps = [...capStations(survey, fit).values()];
  const [low, high] = [minimum(caps), maximum(caps)];
  const crossings = stationPoints(survey, isSectionEdge).map((point) => motion.station(point));
  // A layer that is thinner than the solid's own gaps is one of them.
  const thinnest = clamp(solid.tolerance, tolerance, THINNEST_LAYER * survey.diagonal);
  const knots = distinctStations(crossings, low, high, thinnest);
  const base = { ...motion.frame, origin: addScaled(motion.frame.origin, motion.heading(), low) };
  const patches = await splitProfile(motion, overlayTraces(traces, imprints, tolerance), task);
  return patches.map((patch) => {
    const block = extrude(transformNurbs(patch, base), scale(motion.heading(), high - low));
    return insertKnots(withDomain(block, 2, [low, high]), 2, knots);
  });
}

/** The stations between two ends that are more than a tolerance from them and from each other. */
function distinctStations(
  stations: readonly number[],
  start: number,
  end: number,
  tolerance: number,
): number[] {
  const kept: number[] = [];
  for (const station of stations.toSorted((a, b) => a - b)) {
    if (station > (kept.at(-1) ?? start) + tolerance && station < end - tolerance) kept.push(station);
  }
  return kept;
}
