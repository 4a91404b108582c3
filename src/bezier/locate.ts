import { type Box, nearestInBoxes } from '../math/box';
import type { Vector3 } from '../math/vector';
import { closestPoint } from '../spline/invert';
import { controlBox } from '../spline/nurbs';
import { type BezierMesh, elementMap } from './mesh';

export interface Location {
  readonly element: number;
  readonly local: readonly number[];
  /** From the point asked for to the point found: zero to rounding, unless the point is outside. */
  readonly distance: number;
}

/** Finds points in a mesh. */
export class MeshLocator {
  private readonly boxes: readonly Box[];

  constructor(private readonly mesh: BezierMesh) {
    this.boxes = mesh.elements.map((_, element) => controlBox(elementMap(mesh, element)));
  }

  /** The nearest point of the mesh. */
  locate(point: Vector3): Location {
    return nearestInBoxes(this.boxes, point, (element) => {
      const { parameters, distance } = closestPoint(elementMap(this.mesh, element), point);
      return { element, local: parameters, distance };
    });
  }
}
