import { boxOf, coincidenceIn, diagonalOf } from '../math/box';
import { PointSet } from '../math/point-set';
import { distance, type Vector3 } from '../math/vector';
import { domainOf } from '../spline/basis';
import { line } from '../spline/construct';
import { middleOf, parameterAt, pointAt } from '../spline/evaluate';
import {
  controlBox,
  controlPoints,
  endOf,
  type NurbsCurve,
  type NurbsSurface,
  startOf,
} from '../spline/nurbs';
import { outwardSide } from '../spline/reshape';
import type { Edge, Face, Solid, Trim } from './solid';
import { nurbsSurface } from './surface';

/** The sides of a patch, anticlockwise from its first corner. */
const SIDES_IN_LOOP_ORDER = [2, 1, 3, 0];

/**
 * The solid bounded by untrimmed surfaces that face outward and parameterize their shared sides alike.
 * A side that collapses to a point becomes a pole.
 */
export function solidFromPatches(
  surfaces: readonly NurbsSurface[],
  { name, unit }: Pick<Solid, 'name' | 'unit'>,
): Solid {
  const welder = new EdgeWelder(coincidenceIn(boxOf(surfaces.flatMap(controlPoints))));
  const faces = surfaces.map((nurbs): Face => {
    const [[u0, u1], [v0, v1]] = nurbs.bases.map(domainOf);
    const corners: Vector3[] = [
      [u0, v0, 0],
      [u1, v0, 0],
      [u1, v1, 0],
      [u0, v1, 0],
    ];
    const loop = SIDES_IN_LOOP_ORDER.map((side, corner) => ({
      curve: line(corners[corner], corners[(corner + 1) % 4]),
      ...welder.edgeAlong(outwardSide(nurbs, side)),
    }));
    return { surface: nurbsSurface(nurbs), reversed: false, loops: [loop] };
  });
  const { tolerance, vertices, edges } = welder;
  return { kind: 'solid', name, unit, tolerance, vertices: vertices.points, edges, faces };
}

class EdgeWelder {
  readonly vertices: PointSet;
  readonly edges: Edge[] = [];
  private readonly middles: PointSet;

  constructor(readonly tolerance: number) {
    this.vertices = new PointSet(tolerance);
    this.middles = new PointSet(tolerance);
  }

  /** Edges of a solid meet only at their ends, so an edge is known by its middle. */
  edgeAlong(curve: NurbsCurve): Omit<Trim, 'curve'> {
    const [start, end] = [this.vertices.idOf(startOf(curve)), this.vertices.idOf(endOf(curve))];
    if (diagonalOf(controlBox(curve)) <= this.tolerance) return { edge: null, reversed: false };
    const edge = this.middles.idOf(middleOf(curve));
    this.edges[edge] ??= { curve, start, end };
    const quarterOf = (of: NurbsCurve) => pointAt(of, [parameterAt(of.bases[0], 0.25)]);
    return { edge, reversed: distance(quarterOf(curve), quarterOf(this.edges[edge].curve)) > this.tolerance };
  }
}
