import { solidFromPatches } from '../../brep/patches';
import type { Edge, Face, Loop, Solid } from '../../brep/solid';
import { type Surface, surfacePoint } from '../../brep/surface';
import { maximum } from '../../core/collections';
import { TrivarError } from '../../core/error';
import { compose, inverse, mapPoint, mapVector } from '../../math/affine';
import { AXES, formatPoint, norm, type Vector3 } from '../../math/vector';
import { distinctKnots } from '../../spline/basis';
import { pointAt } from '../../spline/evaluate';
import { approximate } from '../../spline/interpolate';
import type { NurbsCurve } from '../../spline/nurbs';
import { segment } from '../../spline/refine';
import { mapControlPoints, reverse, transformNurbs } from '../../spline/reshape';
import { cutCurve } from './curves';
import { keyOf, type Location, within } from './location';
import { chainTrims, type Link, outerLoopFirst, rectangleAround } from './loops';
import {
  boundaryOf,
  type EdgeShape,
  type FaceShape,
  identityOf,
  LEAST_TOLERANCE,
  type Placed,
  type Shape,
} from './shapes';
import type { HostSurface } from './surfaces';

export interface Labels extends Pick<Solid, 'name' | 'unit'> {
  readonly faceNames?: ReadonlyMap<Shape, string>;
}

/** The share of a shape's tolerance that is spent on geometry that is not NURBS. */
const APPROXIMATION_SHARE = 0.1;

/** The faces that bound a shape, as a solid that has yet to be checked for gaps. */
export function buildSolid(body: Placed, { name, unit, faceNames }: Labels): Solid {
  const builder = new SolidBuilder(name);
  const faces = boundaryOf(body, 'face').map((placed): Face => {
    const faceName = faceNames?.get(placed.shape);
    return faceName ? { name: faceName, ...builder.face(placed) } : builder.face(placed);
  });
  const { tolerance, vertices, edges } = builder;
  return { kind: 'solid', name, unit, tolerance, vertices, edges, faces };
}

/** A face's surface, where it is placed. */
interface Support {
  readonly surface: HostSurface;
  readonly location: Location;
}

class SolidBuilder {
  readonly vertices: Vector3[] = [];
  readonly edges: Edge[] = [];
  tolerance = 0;
  private readonly ids = new Map<string, number>();

  constructor(private readonly name: string) {}

  face(face: Placed<FaceShape>): Face {
    if (!face.shape.surface) {
      throw new TrivarError(
        'unsupported',
        `A face of "${this.name}" is only a mesh, with no surface. Export the exact geometry.`,
      );
    }
    const support = { surface: face.shape.surface, location: within(face.location, face.shape.location) };
    const allowance = maximum([face, ...boundaryOf(face, 'edge')].map((placed) => this.admit(placed)));
    // Wires are oriented for the surface's own normal, whichever way the face is used.
    const loops = boundaryOf({ ...face, isReversed: false }, 'wire').flatMap((wire) =>
      chainTrims(boundaryOf(wire, 'edge').flatMap((edge) => this.link(edge, support) ?? [])),
    );
    // This refers to the surface once placed, so a location that mirrors does not change it.
    const reversed = face.isReversed;
    if (loops.length === 0) return { ...this.wholeSurface(support, allowance), reversed };
    const surface = surfaceUnder(
      loops.flat().map(({ curve }) => curve),
      support,
      allowance,
    );
    return { surface, reversed, loops: outerLoopFirst(loops) };
  }

  /** Notes a shape's tolerance, and gives the error allowed in its geometry, in its own coordinates. */
  private admit({ shape, location }: Placed<Extract<Shape, { tolerance: number }>>): number {
    const tolerance = Math.max(shape.tolerance, LEAST_TOLERANCE);
    this.tolerance = Math.max(this.tolerance, tolerance * norm(mapVector(location.map, AXES[0])));
    return APPROXIMATION_SHARE * tolerance;
  }

  /** Nothing for an edge whose range is empty. */
  private link(edge: Placed<EdgeShape>, support: Support): Link | undefined {
    const [start, end] = this.endsOf(edge);
    const allowance = this.admit(edge);
    const intervals = [edge.shape.inSpace ?? [], edge.shape.onSurfaces]
      .flat()
      .map(({ interval }) => interval);
    if (intervals.some(([from, to]) => from >= to)) return undefined;
    const along = trimAlong(edge, support, allowance);
    if (!along) {
      throw new TrivarError(
        'invalid-geometry',
        `The edge of "${this.name}" that starts at ${formatPoint(this.vertices[start])} has no curve on its face. Repair the shape, for instance with ShapeFix.`,
      );
    }
    const id = edge.shape.isDegenerate
      ? null
      : this.idOf(edge, this.edges, () => ({
          curve: curveInSpace(edge, allowance) ?? liftedTrim(along, support, allowance),
          start,
          end,
        }));
    return edge.isReversed
      ? { trim: { curve: reverse(along), edge: id, reversed: id !== null }, from: end, to: start }
      : { trim: { curve: along, edge: id, reversed: false }, from: start, to: end };
  }

  /** An edge holds its first vertex forward and its last reversed. */
  private endsOf(edge: Placed<EdgeShape>): number[] {
    const vertices = boundaryOf({ ...edge, isReversed: false }, 'vertex');
    return [false, true].map((isLast) => {
      const vertex = vertices.find(({ isReversed }) => isReversed === isLast);
      if (!vertex) throw this.unbounded('An edge');
      this.admit(vertex);
      return this.idOf(vertex, this.vertices, () => mapPoint(vertex.location.map, vertex.shape.point));
    });
  }

  private idOf<Item>(placed: Placed, list: Item[], create: () => Item): number {
    const key = identityOf(placed);
    const id = this.ids.get(key) ?? list.push(create()) - 1;
    this.ids.set(key, id);
    return id;
  }

  /** A face with no wire has the natural bounds of its surface, and shares no edge with another. */
  private wholeSurface({ surface: host, location }: Support, allowance: number) {
    if (!host.domains.flat().every(Number.isFinite)) throw this.unbounded('A face');
    const { kind, nurbs, arcs } = host.covering(host.domains, allowance);
    const patch = transformNurbs(
      host.domains.reduce((cut, domain, direction) => segment(cut, direction, domain), nurbs),
      location.map,
    );
    const alone = solidFromPatches([patch], { name: this.name, unit: null });
    const [vertexShift, edgeShift] = [this.vertices.length, this.edges.length];
    this.vertices.push(...alone.vertices);
    for (const { curve, start, end } of alone.edges) {
      this.edges.push({ curve, start: start + vertexShift, end: end + vertexShift });
    }
    const loop: Loop = alone.faces[0].loops[0].map((trim) =>
      trim.edge === null ? trim : { ...trim, edge: trim.edge + edgeShift },
    );
    return { surface: { kind, nurbs: patch, arcs }, loops: [loop] };
  }

  private unbounded(what: string): TrivarError {
    return new TrivarError(
      'invalid-geometry',
      `${what} of "${this.name}" has no end. Trim it to a finite size.`,
    );
  }
}

function curveInSpace({ shape: { inSpace }, location }: Placed<EdgeShape>, allowance: number) {
  if (!inSpace) return undefined;
  const { map } = within(location, inSpace.location);
  return transformNurbs(cutCurve(inSpace.curve, inSpace.interval, allowance), map);
}

/** The edge in a surface's parameters, running with the edge. On planes the text may leave that out. */
function trimAlong(edge: Placed<EdgeShape>, { surface, location }: Support, allowance: number) {
  const stored = edge.shape.onSurfaces.find(
    (on) => on.surface === surface && keyOf(within(edge.location, on.location)) === keyOf(location),
  );
  if (stored) return cutCurve(stored.curves[Number(edge.isReversed)], stored.interval, allowance);
  const curve = curveInSpace(edge, allowance);
  if (!curve || !surface.frame) return undefined;
  const toPlane = inverse(compose(location.map, surface.frame));
  return mapControlPoints(curve, (point) => {
    const [u, v] = mapPoint(toPlane, point);
    return [u, v, 0];
  });
}

function surfaceUnder(
  trims: readonly NurbsCurve[],
  { surface, location }: Support,
  allowance: number,
): Surface {
  const local = surface.covering(rectangleAround(trims), allowance);
  return { ...local, nurbs: transformNurbs(local.nurbs, location.map) };
}

/** For an edge that the text gives only on its surfaces. */
function liftedTrim(trim: NurbsCurve, { surface, location }: Support, allowance: number): NurbsCurve {
  const local = surface.covering(rectangleAround([trim]), allowance);
  const lift = (parameters: readonly number[]) => {
    const [u, v] = pointAt(trim, parameters);
    return surfacePoint(local, u, v);
  };
  return transformNurbs(approximate(lift, [distinctKnots(trim.bases[0])], allowance), location.map);
}
