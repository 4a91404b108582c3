import type { Curve, Surface as RhinoSurface } from 'rhino3dm';
import { type ArcSpan, type Surface, surfacePoint, toNurbsParameter } from '../../src/brep/surface';
import { cartesianProduct, leastBy, maximum, range } from '../../src/core/collections';
import { TrivarError } from '../../src/core/error';
import { diagonalOf } from '../../src/math/box';
import { cross, distance, dot, formatPoint, norm, subtract, type Vector3 } from '../../src/math/vector';
import { type Interval, spansOf } from '../../src/spline/basis';
import { innerParameters, parameterAt, pointAt } from '../../src/spline/evaluate';
import { controlBox, createNurbs, type Nurbs, type NurbsCurve } from '../../src/spline/nurbs';
import { type Host, toVector } from './host';
import { surfaceKind } from './surface-kind';

/** How far our surface may be from the host's, as a fraction of its size. */
const SURFACE_TOLERANCE = 1e-8;
/** Rounding in the coordinates, as a fraction of their size. */
const ROUNDING = 1e-13;
/** Parameters that differ by less than this fraction of a span are the same. */
const LEAST_MISMATCH = 1e-10;
/** Fractions of a domain at which it is crossed, chosen to miss poles and planes of symmetry. */
const CROSSINGS = [0.13, 0.47, 0.83];

/** The same shape; the parameters of its arcs change. */
export function readCurve(host: Host, curve: Curve): NurbsCurve {
  const form = host.hold(curve.toNurbsCurve());
  if (!form) throw new TrivarError('invalid-geometry', 'A curve has no NURBS form.');
  const [knots, points] = [host.hold(form.knots()), host.hold(form.points())];
  return fromLists(
    [form.order],
    [knots.toList()],
    range(points.count).map((index) => points.get(index)),
  );
}

/** The same shape in the same parameters, which is checked against the host's own evaluation. */
export function readSurface(host: Host, source: RhinoSurface): Surface {
  const form = host.hold(source.toNurbsSurface());
  if (!form) throw new TrivarError('invalid-geometry', 'A surface has no NURBS form.');
  const points = host.hold(form.points());
  const nurbs = fromLists(
    [form.orderU, form.orderV],
    [host.hold(form.knotsU()).toList(), host.hold(form.knotsV()).toList()],
    cartesianProduct([range(points.countU), range(points.countV)]).map(([i, j]) => points.get(i, j)),
  );
  const hostPoint = ([u, v]: readonly number[]) => toVector(source.pointAt(u, v));
  const arcsAlong = (direction: number) =>
    spansOf(nurbs.bases[direction]).flatMap((span) => arcSpan(nurbs, hostPoint, direction, span) ?? []);
  const surface: Surface = { kind: surfaceKind(nurbs), nurbs, arcs: [arcsAlong(0), arcsAlong(1)] };
  checkSurface(surface, hostPoint);
  return surface;
}

/** Rhino leaves out the first and the last knot, which have no effect, and its points are homogeneous. */
function fromLists(orders: number[], knots: number[][], points: number[][]): Nurbs {
  return createNurbs({
    degrees: orders.map((order) => order - 1),
    knots: knots.map((list) => [list[0], ...list, list[list.length - 1]]),
    points: points.map(([x, y, z, weight]) => [x / weight, y / weight, z / weight]),
    weights: points.map((point) => point[3]),
  });
}

type HostPoint = (parameters: readonly number[]) => Vector3;

/** The surface's parameters along each of a few lines that run in one direction. */
function linesAlong(nurbs: Nurbs, direction: number): ((t: number) => number[])[] {
  return CROSSINGS.map((fraction) => {
    const held = parameterAt(nurbs.bases[1 - direction], fraction);
    return (t) => (direction === 0 ? [t, held] : [held, t]);
  });
}

/**
 * The span as an arc, if that explains where the host is a quarter of the way through it. Progress is
 * measured in chords, so that it does not matter whether the other parameter is an angle too.
 */
function arcSpan(nurbs: Nurbs, hostPoint: HostPoint, direction: number, [start, end]: Interval) {
  const [middle, quarter] = [(start + end) / 2, (3 * start + end) / 4];
  const line = leastBy(
    linesAlong(nurbs, direction),
    (at) => -distance(pointAt(nurbs, at(start)), pointAt(nurbs, at(end))),
  );
  const ours = (t: number) => pointAt(nurbs, line(t));
  const theirs = (t: number) => hostPoint(line(t));
  const progress = (curve: (t: number) => Vector3, t: number) =>
    distance(curve(start), curve(t)) / distance(curve(start), curve(end));

  const [first, second] = [subtract(ours(middle), ours(start)), subtract(ours(end), ours(middle))];
  const arc: ArcSpan = { start, end, angle: 2 * Math.atan2(norm(cross(first, second)), dot(first, second)) };
  const mismatch = (t: number) => Math.abs(progress(ours, t) - progress(theirs, quarter));
  const plainMismatch = mismatch(quarter);
  const isArc =
    plainMismatch > LEAST_MISMATCH && mismatch(toNurbsParameter([arc], quarter).value) < plainMismatch / 2;
  return isArc ? arc : undefined;
}

function checkSurface(surface: Surface, hostPoint: HostPoint): void {
  const { nurbs } = surface;
  const box = controlBox(nurbs);
  const allowed = SURFACE_TOLERANCE * diagonalOf(box) + ROUNDING * maximum([box.min, box.max].map(norm));
  const samples = nurbs.bases.flatMap((basis, direction) =>
    linesAlong(nurbs, direction).flatMap((line) => innerParameters(basis, 2).map(line)),
  );
  for (const [u, v] of samples) {
    const expected = hostPoint([u, v]);
    const gap = distance(surfacePoint(surface, u, v), expected);
    if (!(gap <= allowed)) {
      throw new TrivarError(
        'unsupported',
        `The NURBS form of a surface is ${gap.toPrecision(3)} away from it at ${formatPoint(expected)}. ` +
          'Convert the object with ToNURBS in Rhino.',
      );
    }
  }
}
