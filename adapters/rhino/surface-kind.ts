/** Rhino holds most cylinders, cones and the like as plain NURBS, so a kind is told from the shape. */
import type { SurfaceKind } from '../../src/brep/surface';
import { leastBy } from '../../src/core/collections';
import { diagonalOf } from '../../src/math/box';
import {
  add,
  addScaled,
  cross,
  distance,
  dot,
  norm,
  normalize,
  reject,
  scale,
  subtract,
  type Vector3,
} from '../../src/math/vector';
import { innerParameters, parameterAt, sampleCurve } from '../../src/spline/evaluate';
import { controlBox, controlPoints, type NurbsSurface } from '../../src/spline/nurbs';
import { slice } from '../../src/spline/reshape';

/** How far a surface may be from the ideal shape, as a fraction of its size. */
const SHAPE_TOLERANCE = 1e-7;

type Points = readonly Vector3[];

interface Axis {
  readonly origin: Vector3;
  readonly direction: Vector3;
}

export function surfaceKind(nurbs: NurbsSurface): SurfaceKind {
  const tolerance = SHAPE_TOLERANCE * diagonalOf(controlBox(nurbs));
  if (isFlat(controlPoints(nurbs), tolerance)) return 'plane';
  const families = [0, 1]
    .filter((direction) =>
      isLineOrCircle(isocurve(nurbs, direction, parameterAt(nurbs.bases[1 - direction], 0.5)), tolerance),
    )
    .map((direction) => isocurves(nurbs, direction));
  for (const curves of families) {
    const kind = revolvedKind(curves, tolerance);
    if (kind) return kind;
  }
  return families.some((curves) => areParallelLines(curves, tolerance)) ? 'extruded' : 'nurbs';
}

/** Points along a curve that runs in one direction, more to a span than its degree has freedom for. */
function isocurve(nurbs: NurbsSurface, direction: number, held: number): Points {
  return sampleCurve(slice(nurbs, 1 - direction, held), nurbs.bases[direction].degree + 2);
}

function isocurves(nurbs: NurbsSurface, direction: number): Points[] {
  const across = nurbs.bases[1 - direction];
  return innerParameters(across, across.degree + 2).map((held) => isocurve(nurbs, direction, held));
}

function isLineOrCircle(points: Points, tolerance: number): boolean {
  return isStraight(points, tolerance) || circlesAround(points, circleAxis(points), tolerance);
}

function circlesAround(points: Points, axis: Axis, tolerance: number): boolean {
  const first = inMeridian(axis, points[0]);
  return points.every((point) => distance(inMeridian(axis, point), first) <= tolerance);
}

function revolvedKind(curves: readonly Points[], tolerance: number): SurfaceKind | undefined {
  const widest = widestOf(curves);
  if (isStraight(widest, tolerance)) return undefined;
  const axis = circleAxis(widest);
  if (!curves.every((curve) => circlesAround(curve, axis, tolerance))) return undefined;

  const profile = curves.map(([point]) => inMeridian(axis, point));
  if (profile.every(([radius]) => Math.abs(radius - profile[0][0]) <= tolerance)) return 'cylinder';
  if (isStraight(profile, tolerance)) return 'cone';
  const centre = circleAxis(profile).origin;
  const radii = profile.map((point) => distance(point, centre));
  if (radii.some((radius) => Math.abs(radius - radii[0]) > tolerance)) return 'revolved';
  return Math.abs(centre[0]) <= tolerance ? 'sphere' : 'torus';
}

/** A point's distance from an axis, and its height along it. */
function inMeridian({ origin, direction }: Axis, point: Vector3): Vector3 {
  const offset = subtract(point, origin);
  return [norm(reject(offset, direction)), dot(offset, direction), 0];
}

function areParallelLines(curves: readonly Points[], tolerance: number): boolean {
  const direction = normalize(longestChord(widestOf(curves)));
  return curves.every((curve) => runsAlong(curve, direction, tolerance));
}

function isStraight(points: Points, tolerance: number): boolean {
  return runsAlong(points, normalize(longestChord(points)), tolerance);
}

function runsAlong(points: Points, direction: Vector3, tolerance: number): boolean {
  return points.every((point) => norm(reject(subtract(point, points[0]), direction)) <= tolerance);
}

function isFlat(points: Points, tolerance: number): boolean {
  const normal = normalize(cross(...spanningChords(points)));
  return points.every((point) => Math.abs(dot(subtract(point, points[0]), normal)) <= tolerance);
}

/** Through the centre of the circle through three of the points. */
function circleAxis(points: Points): Axis {
  const [a, b] = spanningChords(points);
  const normal = cross(a, b);
  const toCentre = cross(addScaled(scale(b, dot(a, a)), a, -dot(b, b)), normal);
  return {
    origin: add(points[0], scale(toCentre, 0.5 / dot(normal, normal))),
    direction: normalize(normal),
  };
}

/** Two sides of a large triangle of the points, from the first. */
function spanningChords(points: Points): [Vector3, Vector3] {
  const longest = longestChord(points);
  return [longest, leastBy(chordsOf(points), (chord) => -norm(cross(longest, chord)))];
}

function widestOf(curves: readonly Points[]): Points {
  return leastBy(curves, (curve) => -norm(longestChord(curve)));
}

function longestChord(points: Points): Vector3 {
  return leastBy(chordsOf(points), (chord) => -norm(chord));
}

function chordsOf(points: Points): Vector3[] {
  return points.map((point) => subtract(point, points[0]));
}
