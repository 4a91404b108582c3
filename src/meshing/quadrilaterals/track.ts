import { leastBy } from '../../core/collections';
import { diagonalOf } from '../../math/box';
import { distinctKnots, spansOf } from '../../spline/basis';
import { canonicalCurve, circleOf, withEnds } from '../../spline/canonical';
import { joinCurves } from '../../spline/construct';
import { type Frame, frameAt, pointAt } from '../../spline/evaluate';
import { Projector } from '../../spline/invert';
import { controlBox, type NurbsCurve } from '../../spline/nurbs';
import { KNOT_TOLERANCE, segment } from '../../spline/refine';
import { onUnitDomain } from '../../spline/reshape';
import type { Vector3 } from '../../math/vector';

/** A curve is taken as a line or an arc if it is one to this fraction of its size. */
export const SHAPE_TOLERANCE = 1e-9;

/** Where a vertex is. The parameter has a meaning only on a track. */
export interface Position {
  readonly point: Vector3;
  readonly parameter: number;
}

/** Says that a side of a quadrilateral follows a track, and which way. */
export interface Guide {
  readonly track: Track;
  readonly isForward: boolean;
}

/** A smooth curve of a profile, on [0, 1]. Nodes may slide along it. */
export class Track {
  readonly curve: NurbsCurve;
  readonly kind: 'line' | 'arc' | 'spline';
  private readonly projector: Projector;

  /** A closed track has no ends: its parameter is periodic, and nodes slide past its seam. */
  constructor(
    shape: NurbsCurve,
    readonly start: Vector3,
    readonly end: Vector3,
    readonly isClosed = false,
  ) {
    const tolerance = SHAPE_TOLERANCE * diagonalOf(controlBox(shape));
    this.curve = withEnds(start === end ? onUnitDomain(shape) : canonicalCurve(shape, tolerance), start, end);
    const [basis] = this.curve.bases;
    if (basis.degree === 1 && spansOf(basis).length === 1) this.kind = 'line';
    else this.kind = circleOf(this.curve, tolerance) ? 'arc' : 'spline';
    this.projector = new Projector(this.curve);
  }

  parameterOf(point: Vector3): number {
    return this.projector.closest(point).parameters[0];
  }

  frameAt(t: number): Frame {
    return frameAt(this.curve, [this.wrap(t)]);
  }

  /** The position at a parameter, or at a knot within reach of it: a node there leaves no sliver of a span. */
  positionAt(t: number, reach: number): Position {
    const parameter = this.wrap(this.kind === 'spline' ? this.snap(this.wrap(t), reach) : t);
    return { point: pointAt(this.curve, [parameter]), parameter };
  }

  /** The part between ascending parameters, of which the second passes 1 across a seam. */
  part(from: number, to: number): NurbsCurve {
    if (to <= 1 + KNOT_TOLERANCE) return segment(this.curve, 0, [from, Math.min(to, 1)]);
    return segment(joinCurves([this.curve, this.curve]), 0, [from, to]);
  }

  private wrap(t: number): number {
    return this.isClosed ? t - Math.floor(t) : t;
  }

  private snap(t: number, reach: number): number {
    const knot = leastBy(distinctKnots(this.curve.bases[0]), (other) => Math.abs(other - t));
    return Math.abs(knot - t) < reach ? knot : t;
  }
}
