import type { Vector3 } from '../math/vector';
import { pointAt } from '../spline/evaluate';
import type { NurbsSurface } from '../spline/nurbs';

export type SurfaceKind =
  'plane' | 'cylinder' | 'cone' | 'sphere' | 'torus' | 'revolved' | 'extruded' | 'nurbs';

/**
 * A knot span that is a quadratic arc with equal end weights. The host's parameter runs through it in
 * proportion to the angle, and the NURBS parameter does not; they agree at its ends and its middle.
 */
export interface ArcSpan {
  readonly start: number;
  readonly end: number;
  /** In radians, less than π. */
  readonly angle: number;
}

/**
 * A surface in its host's own parameters, so that trims stay exact. Every kind is held as its exact
 * NURBS form, large enough for its face, plus the spans where the two sets of parameters differ.
 */
export interface Surface {
  readonly kind: SurfaceKind;
  readonly nurbs: NurbsSurface;
  /** For u and for v, in ascending order. */
  readonly arcs: readonly [readonly ArcSpan[], readonly ArcSpan[]];
}

/** A surface whose parameters are those of its NURBS form. */
export function nurbsSurface(nurbs: NurbsSurface, kind: SurfaceKind = 'nurbs'): Surface {
  return { kind, nurbs, arcs: [[], []] };
}

/** The point at the host's parameters. */
export function surfacePoint({ nurbs, arcs }: Surface, u: number, v: number): Vector3 {
  return pointAt(nurbs, [toNurbsParameter(arcs[0], u).value, toNurbsParameter(arcs[1], v).value]);
}

/** The NURBS parameter for a host's parameter, with its derivative. */
export function toNurbsParameter(arcs: readonly ArcSpan[], t: number): { value: number; slope: number } {
  const span = arcAround(arcs, t);
  if (!span) return { value: t, slope: 1 };
  const { middle, radius, quarter } = span;
  const tangent = Math.tan((quarter * (t - middle)) / radius);
  return {
    value: middle + (radius * tangent) / Math.tan(quarter),
    slope: (quarter * (1 + tangent * tangent)) / Math.tan(quarter),
  };
}

export function toHostParameter(arcs: readonly ArcSpan[], t: number): number {
  const span = arcAround(arcs, t);
  if (!span) return t;
  const { middle, radius, quarter } = span;
  return middle + (radius * Math.atan((Math.tan(quarter) * (t - middle)) / radius)) / quarter;
}

function arcAround(arcs: readonly ArcSpan[], t: number) {
  const span = arcs.find(({ start, end }) => t >= start && t <= end);
  return (
    span && {
      middle: (span.start + span.end) / 2,
      radius: (span.end - span.start) / 2,
      quarter: span.angle / 4,
    }
  );
}
