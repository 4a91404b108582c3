import { nurbsSurface, type Surface, type SurfaceKind, toNurbsParameter } from '../../brep/surface';
import { type Affine, IDENTITY } from '../../math/affine';
import {
  addScaled,
  AXES,
  cross,
  norm,
  normalize,
  ORIGIN,
  perpendicular,
  scale,
  type Vector3,
} from '../../math/vector';
import type { Interval } from '../../spline/basis';
import { arcBreaks, extrude, revolve } from '../../spline/construct';
import { frameAt } from '../../spline/evaluate';
import { approximate } from '../../spline/interpolate';
import { mapControlPoints, permute, transformNurbs, withDomain } from '../../spline/reshape';
import {
  arcSpans,
  breaksIn,
  ellipse,
  FULL_TURN,
  type HostCurve,
  readCurve,
  readFrame,
  readInterval,
  straightLine,
  WHOLE_LINE,
} from './curves';
import { readBezier, readBSpline, type Spline } from './splines';
import type { Tokens } from './tokens';

/** Ranges of u and v. */
export type Rectangle = readonly Interval[];

/** A surface of the text. */
export interface HostSurface {
  readonly domains: Rectangle;
  /** Of a plane: it takes (u, v, 0) to the point. */
  readonly frame?: Affine;
  /** Over at least the rectangle. The tolerance is for surfaces that are not NURBS. */
  covering(rectangle: Rectangle, tolerance: number): Surface;
}

const SOUTH_TO_NORTH: Interval = [-Math.PI / 2, Math.PI / 2];
/** Where ∂u × ∂v is this much smaller than at the middle of a face, rounding decides its direction. */
const VANISHING_NORMAL = 1e-9;
/** The normal at a pole is taken this fraction of the way to the middle of the face. */
const STEP_FROM_POLE = 1e-8;

export function readSurface(tokens: Tokens): HostSurface {
  const type = tokens.word();
  switch (type) {
    case '1':
      return plane(readFrame(tokens, 3));
    case '2':
      return turned('cylinder', readFrame(tokens, 3), generator(tokens.number(), 0));
    case '3':
      return turned('cone', readFrame(tokens, 3), generator(tokens.number(), tokens.number()));
    case '4':
      return turned('sphere', readFrame(tokens, 3), {
        ...meridian(0, tokens.number()),
        domain: SOUTH_TO_NORTH,
      });
    case '5':
      return turned('torus', readFrame(tokens, 3), meridian(tokens.number(), tokens.number()));
    case '6':
      return extruded('extruded', tokens.point(), readCurve(tokens, 3));
    case '7':
      return revolved('revolved', frameAbout(tokens.point(), tokens.point()), readCurve(tokens, 3));
    case '8':
      return splineSurface(readBezier(tokens, 2, 3));
    case '9':
      return splineSurface(readBSpline(tokens, 2, 3));
    case '10': {
      const domains = [readInterval(tokens), readInterval(tokens)];
      return { ...readSurface(tokens), domains };
    }
    case '11':
      return offsetSurface(tokens.number(), readSurface(tokens));
    default:
      throw tokens.unexpected(type, 'a type of surface');
  }
}

function plane(frame: Affine): HostSurface {
  return { ...extruded('plane', frame.axes[1], straightLine(frame.origin, frame.axes[0])), frame };
}

function generator(radius: number, halfAngle: number): HostCurve {
  return straightLine([radius, 0, 0], [Math.sin(halfAngle), 0, Math.cos(halfAngle)]);
}

function meridian(distanceFromAxis: number, radius: number): HostCurve {
  return ellipse({ origin: [distanceFromAxis, 0, 0], axes: [AXES[0], AXES[2], ORIGIN] }, radius, radius);
}

function frameAbout(origin: Vector3, axis: Vector3): Affine {
  const x = perpendicular(axis);
  return { origin, axes: [x, cross(axis, x), axis] };
}

/** A profile given in the frame's own coordinates, turned about its z axis. */
function turned(kind: SurfaceKind, frame: Affine, profile: HostCurve): HostSurface {
  const local = revolved(kind, IDENTITY, profile);
  const covering = (rectangle: Rectangle, tolerance: number) => {
    const surface = local.covering(rectangle, tolerance);
    return { ...surface, nurbs: transformNurbs(surface.nurbs, frame) };
  };
  return { domains: local.domains, covering };
}

/** u is the angle, and v runs along the profile. */
function revolved(kind: SurfaceKind, frame: Affine, profile: HostCurve): HostSurface {
  const covering = ([angles, along]: Rectangle, tolerance: number): Surface => {
    const { nurbs, arcs } = profile.covering(along, tolerance);
    const swept = revolve(nurbs, frame, arcBreaks(angles));
    return { kind, nurbs: permute(swept, [1, 0]), arcs: [arcSpans(angles), arcs] };
  };
  return { domains: [FULL_TURN, profile.domain], covering };
}

/** u runs along the profile, and v is the distance moved. */
function extruded(kind: SurfaceKind, direction: Vector3, profile: HostCurve): HostSurface {
  const covering = ([along, [start, end]]: Rectangle, tolerance: number): Surface => {
    const { nurbs, arcs } = profile.covering(along, tolerance);
    const first = mapControlPoints(nurbs, (point) => addScaled(point, direction, start));
    const swept = extrude(first, scale(direction, end - start));
    return { kind, nurbs: withDomain(swept, 1, [start, end]), arcs: [arcs, []] };
  };
  return { domains: [profile.domain, WHOLE_LINE], covering };
}

function splineSurface(spline: Spline): HostSurface {
  return { domains: spline.domains, covering: (rectangle) => nurbsSurface(spline.covering(rectangle)) };
}

/** Moves each point along ∂u × ∂v. */
function offsetSurface(offset: number, base: HostSurface): HostSurface {
  if (base.frame) {
    const { origin, axes } = base.frame;
    const moved = plane({ origin: addScaled(origin, cross(axes[0], axes[1]), offset), axes });
    return { ...moved, domains: base.domains };
  }
  const covering = (rectangle: Rectangle, tolerance: number) => {
    const surface = base.covering(rectangle, tolerance);
    const middle = rectangle.map(([start, end]) => (start + end) / 2);
    const smallest = VANISHING_NORMAL * norm(pointAndNormal(surface, middle).normal);
    const moved = (parameters: readonly number[]) => {
      const { point, normal } = pointAndNormal(surface, parameters);
      const inward = parameters.map((t, at) => t + STEP_FROM_POLE * (middle[at] - t));
      const direction = norm(normal) > smallest ? normal : pointAndNormal(surface, inward).normal;
      return addScaled(point, normalize(direction), offset);
    };
    const breaks = surface.nurbs.bases.map((basis, at) => breaksIn(basis, rectangle[at]));
    return nurbsSurface(approximate(moved, breaks, tolerance));
  };
  return { domains: base.domains, covering };
}

function pointAndNormal({ nurbs, arcs }: Surface, parameters: readonly number[]) {
  const { point, tangents } = frameAt(
    nurbs,
    parameters.map((t, at) => toNurbsParameter(arcs[at], t).value),
  );
  return { point, normal: cross(tangents[0], tangents[1]) };
}
