import { cartesianProduct, range } from '../../src/core/collections';
import { TrivarError } from '../../src/core/error';
import { createNurbs, netSize, type Nurbs } from '../../src/spline/nurbs';

/** verb's plain data for a curve. Points are homogeneous, with the weight last. */
export interface VerbCurveData {
  readonly degree: number;
  readonly knots: readonly number[];
  readonly controlPoints: readonly (readonly number[])[];
}

/** verb's plain data for a surface, with a row of homogeneous points for each index along u. */
export interface VerbSurfaceData {
  readonly degreeU: number;
  readonly degreeV: number;
  readonly knotsU: readonly number[];
  readonly knotsV: readonly number[];
  readonly controlPoints: readonly (readonly (readonly number[])[])[];
}

type VerbData = VerbCurveData | VerbSurfaceData;

/** Any curve or surface of `verb.geom`, or its plain data. */
export type VerbGeometry = VerbData | { asNurbs(): VerbData };

/** As much of the verb module as is used. */
export interface VerbModule<Curve, Surface> {
  readonly geom: {
    readonly NurbsCurve: new (data: VerbCurveData) => Curve;
    readonly NurbsSurface: new (data: VerbSurfaceData) => Surface;
  };
}

/** The same curve or surface in the same parameters. A planar one gets z = 0. */
export function fromVerb(geometry: VerbGeometry): Nurbs {
  const data = has(geometry, 'asNurbs') ? geometry.asNurbs() : geometry;
  if (has(data, 'knots') && Array.isArray(data.controlPoints)) {
    return fromHomogeneous([data.degree], [data.knots], data.controlPoints);
  }
  if (has(data, 'knotsU') && has(data, 'knotsV') && Array.isArray(data.controlPoints)) {
    const rows: VerbSurfaceData['controlPoints'] = data.controlPoints;
    const countV = data.knotsV.length - data.degreeV - 1;
    if (rows.some((row) => row.length !== countV)) {
      throw new TrivarError(
        'invalid-geometry',
        `Invalid spline: its knots call for rows of ${countV} points.`,
      );
    }
    const points = cartesianProduct([range(rows.length), range(countV)]).map(([i, j]) => rows[i][j]);
    return fromHomogeneous([data.degreeU, data.degreeV], [data.knotsU, data.knotsV], points);
  }
  throw new TrivarError(
    'invalid-argument',
    'Expected a curve or a surface of verb, or its `asNurbs()` data.',
  );
}

/** A `NurbsCurve` or a `NurbsSurface` of the host's module, in the same parameters. */
export function toVerb<Curve, Surface>(verb: VerbModule<Curve, Surface>, nurbs: Nurbs): Curve | Surface {
  if (!has(verb, 'geom')) {
    throw new TrivarError('invalid-argument', 'The first argument must be the verb module.');
  }
  if (nurbs.bases.length > 2) {
    throw new TrivarError('unsupported', 'verb has no NURBS volumes. Convert its sides one by one.');
  }
  const [u, v] = nurbs.bases;
  const [countU, countV] = netSize(nurbs);
  const point = (index: number) => [...nurbs.points.subarray(4 * index, 4 * index + 4)];
  if (nurbs.bases.length === 1) {
    return new verb.geom.NurbsCurve({
      degree: u.degree,
      knots: [...u.knots],
      controlPoints: range(countU).map(point),
    });
  }
  return new verb.geom.NurbsSurface({
    degreeU: u.degree,
    degreeV: v.degree,
    knotsU: [...u.knots],
    knotsV: [...v.knots],
    controlPoints: range(countU).map((i) => range(countV).map((j) => point(i + countU * j))),
  });
}

/** Like `in`, for callers without types, who may pass anything. */
function has<Value, Key extends string>(
  value: Value,
  key: Key,
): value is Extract<Value, Record<Key, unknown>> {
  return key in Object(value);
}

function fromHomogeneous(
  degrees: number[],
  knots: (readonly number[])[],
  points: VerbCurveData['controlPoints'],
): Nurbs {
  if (points.some(({ length }) => length !== 3 && length !== 4)) {
    throw new TrivarError(
      'invalid-geometry',
      'Invalid spline: a point needs two or three coordinates and a weight.',
    );
  }
  const weights = points.map((point) => point[point.length - 1]);
  return createNurbs({
    degrees,
    knots,
    points: points.map((point, index) => point.slice(0, -1).map((weighted) => weighted / weights[index])),
    weights,
  });
}
