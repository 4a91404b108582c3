import { nearestInBoxes, type Box } from '../math/box';
import type { Vector3 } from '../math/vector';
import { GroupProjector, Projector } from '../spline/invert';
import { FaceDomain } from './face-domain';
import type { Region } from './region';
import { edgesOf, type Face, type Solid } from './solid';

/** The nearest point of a face or an edge. */
export interface Nearest {
  readonly id: number;
  readonly point: Vector3;
  readonly distance: number;
}

/** Closest points on the trimmed faces and on the edges of a shape. A region's curves count as both. */
export class ShapeLocator {
  private readonly edges: GroupProjector;
  private readonly faces: readonly FaceProjector[];
  private readonly boxes: readonly Box[];

  constructor(shape: Solid | Region) {
    const isSolid = shape.kind === 'solid';
    this.edges = new GroupProjector(isSolid ? shape.edges.map(({ curve }) => curve) : shape.curves);
    this.faces = isSolid ? shape.faces.map((face) => new FaceProjector(shape, face)) : [];
    this.boxes = this.faces.map(({ surface }) => surface.box);
  }

  nearestFace(point: Vector3): Nearest {
    if (this.faces.length === 0) return this.nearestEdge(point);
    return nearestInBoxes(this.boxes, point, (id) => ({ ...this.faces[id].closest(point), id }));
  }

  nearestEdge(point: Vector3): Nearest {
    return this.edges.closest(point);
  }
}

class FaceProjector {
  readonly surface: Projector;
  private domain?: FaceDomain;
  private border?: GroupProjector;

  constructor(
    private readonly solid: Solid,
    private readonly face: Face,
  ) {
    this.surface = new Projector(face.surface.nurbs);
  }

  closest(target: Vector3): Omit<Nearest, 'id'> {
    const domain = (this.domain ??= new FaceDomain(this.face));
    const feet = this.surface.feet(target);
    const inner = feet.find(({ parameters }) => domain.contains(parameters));
    const edges = edgesOf(this.face);
    if (inner === feet[0] || edges.length === 0) return inner ?? feet[0];
    this.border ??= new GroupProjector(edges.map((edge) => this.solid.edges[edge].curve));
    const onBorder = this.border.closest(target);
    return inner && inner.distance < onBorder.distance ? inner : onBorder;
  }
}

/** A point inside a face, which selects it. */
export function pointOnFace(face: Face): Vector3 {
  return new FaceDomain(face).samples()[0].point;
}
