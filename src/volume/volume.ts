import type { Certificate } from '../bezier/certificate';
import type { BezierMesh } from '../bezier/mesh';
import type { Shape } from '../brep/shape';
import type { Nurbs } from '../spline/nurbs';

/** How fine a volume should be, at least. */
export interface Resolution {
  /** The degree in every direction. A direction whose geometry needs more keeps its own. */
  readonly degree?: number;
  /** The greatest length of an element, in the model's unit. */
  readonly size?: number;
  /** How many times as many elements in each direction, after `size` is met. Fractions round up. */
  readonly parts?: number;
}

/** A spline that fills a solid, or a planar region. It never changes. */
export interface Volume {
  /** The method that made it, or `imported`. */
  readonly method: string;
  /** What it fills, with the name, the unit of all coordinates and the ids of faces and edges. */
  readonly shape: Shape;
  readonly certificate: Certificate;
  /** The greatest distance found between its boundary and the shape's, as a fraction of the diagonal. */
  readonly deviation: number;
  /** Ids of the shape's edges that run through elements, so that the faces beside them cannot be told apart. */
  readonly unresolvedEdges: readonly number[];

  /** The volume as Bézier elements. Repeated calls give the same object. */
  extract(): BezierMesh;
  /** The same map in a richer basis. */
  refine(resolution: Resolution): Volume;
  /**
   * The volume as right-handed NURBS patches. `offsets` moves the control points of `extract()`
   * first, by three numbers each, which gives a deformed shape.
   */
  patches(offsets?: Float64Array): readonly Nurbs[];
}
