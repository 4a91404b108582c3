import { cartesianProduct, leastBy, sum } from '../core/collections';
import { centreOf } from '../math/box';
import { addScaled, cross, distance, normalize, scale, type Vector3 } from '../math/vector';
import { spansOf } from '../spline/basis';
import { frameAt, innerParameters, parameterAt } from '../spline/evaluate';
import { controlBox } from '../spline/nurbs';
import { PlanarOutline } from '../spline/planar';
import type { Face, Trim } from './solid';
import { toHostParameter, toNurbsParameter } from './surface';

/** A point of a face, with the unit normal out of the solid. */
export interface FaceSample {
  readonly point: Vector3;
  readonly normal: Vector3;
}

const SAMPLES_PER_DIRECTION = 7;
const MOST_HALVINGS = 40;

/** The part of a surface's parameter plane that a face keeps. */
export class FaceDomain {
  private readonly outlines: readonly PlanarOutline[];

  constructor(private readonly face: Face) {
    this.outlines = face.loops.map((loop) => new PlanarOutline(loop.map(({ curve }) => curve)));
  }

  /** Takes the parameters of the surface's NURBS form. */
  contains([u, v]: readonly number[]): boolean {
    const { arcs } = this.face.surface;
    return this.containsHost([toHostParameter(arcs[0], u), toHostParameter(arcs[1], v), 0]);
  }

  private containsHost(place: Vector3): boolean {
    return sum(this.outlines.map((outline) => outline.winding(place))) > 0;
  }

  /** Points strictly inside the face, spread over it however narrow it is. The first is near its middle. */
  samples(): FaceSample[] {
    const box = controlBox({
      points: Float64Array.from(this.face.loops[0].flatMap(({ curve }) => [...curve.points])),
    });
    const runs = [0, 1].map((axis) =>
      innerParameters(
        { degree: 0, knots: Float64Array.of(box.min[axis], box.max[axis]) },
        SAMPLES_PER_DIRECTION,
      ),
    );
    const grid = cartesianProduct(runs)
      .map(([u, v]): Vector3 => [u, v, 0])
      .filter((place) => this.containsHost(place));
    const reach = Math.min(box.max[0] - box.min[0], box.max[1] - box.min[1]) / SAMPLES_PER_DIRECTION;
    const places = grid.length >= SAMPLES_PER_DIRECTION ? grid : [...grid, ...this.placesBesideTrims(reach)];
    if (places.length === 0) return [sampleFace(this.face, centreOf(box))];
    const middle = leastBy(places, (place) => distance(place, centreOf(box)));
    return [middle, ...places.filter((place) => place !== middle)].map((place) =>
      sampleFace(this.face, place),
    );
  }

  private placesBesideTrims(reach: number): Vector3[] {
    return this.face.loops[0].flatMap(({ curve }) => {
      const { point, tangents } = frameAt(curve, [parameterAt(curve.bases[0], 0.5)]);
      const inward = normalize(cross([0, 0, 1], tangents[0]));
      for (let halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        const [near, far] = [0.5, 1].map((share) =>
          addScaled(point, inward, (share * reach) / 2 ** halvings),
        );
        if (this.containsHost(near) && this.containsHost(far)) return [near];
      }
      return [];
    });
  }
}

/** The face at a place (u, v, 0) in the host's parameters. */
export function sampleFace({ surface: { nurbs, arcs }, reversed }: Face, [u, v]: Vector3): FaceSample {
  const { point, tangents } = frameAt(nurbs, [
    toNurbsParameter(arcs[0], u).value,
    toNurbsParameter(arcs[1], v).value,
  ]);
  return { point, normal: scale(normalize(cross(tangents[0], tangents[1])), reversed ? -1 : 1) };
}

/** The face at a few points along one of its trims, clear of the trim's ends. */
export function sampleTrim(face: Face, { curve }: Trim): FaceSample[] {
  const [basis] = curve.bases;
  const parameters = innerParameters(basis, Math.ceil(SAMPLES_PER_DIRECTION / spansOf(basis).length));
  return parameters.map((t) => sampleFace(face, frameAt(curve, [t]).point));
}
