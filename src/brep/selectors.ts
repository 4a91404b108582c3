import { range } from '../core/collections';
import { TrivarError } from '../core/error';
import { type Box, boxOf, diagonalOf, distanceToBox } from '../math/box';
import { formatPoint, type Vector3 } from '../math/vector';
import { verticesOf } from '../mesh/triangle-mesh';
import { sampleCurve } from '../spline/evaluate';
import { FaceDomain } from './face-domain';
import { ShapeLocator } from './locate';
import { boundingBox } from './measure';
import { facesOfMesh } from './mesh-solid';
import { countParts, type Shape } from './shape';
import { edgesOf } from './solid';

export const SIDES = ['xmin', 'xmax', 'ymin', 'ymax', 'zmin', 'zmax'] as const;

export type Side = (typeof SIDES)[number];

/** x, y and z. In the plane, z may be left out. */
export type Coordinates = readonly number[];

/** Picks faces or edges of a shape. It is plain data. The curves of a region count as its faces. */
export type Selector = SingleSelector | readonly Selector[];

type SingleSelector =
  | { readonly side: Side }
  | { readonly at: Coordinates }
  | { readonly face: number }
  | { readonly name: string }
  | { readonly box: readonly [Coordinates, Coordinates] }
  | { readonly all: true }
  | { readonly except: Selector }
  | { readonly edgeAt: Coordinates }
  | { readonly edge: number };

export const faces = {
  /** The planar faces on one side of the bounding box. */
  side: (side: Side): Selector => ({ side }),
  /** The face nearest to a point. */
  at: (point: Coordinates): Selector => ({ at: point }),
  id: (id: number): Selector => ({ face: id }),
  named: (name: string): Selector => ({ name }),
  /** The faces wholly inside the box with these opposite corners. */
  inBox: (corner: Coordinates, opposite: Coordinates): Selector => ({ box: [corner, opposite] }),
  all: (): Selector => ({ all: true }),
  /** Every face that the selector does not pick. */
  except: (selector: Selector): Selector => ({ except: selector }),
};

export const edges = {
  /** The edge nearest to a point. */
  at: (point: Coordinates): Selector => ({ edgeAt: point }),
  id: (id: number): Selector => ({ edge: id }),
};

/** Ids, each once. */
export interface Selection {
  readonly faces: readonly number[];
  readonly edges: readonly number[];
}

/** How far a face may stray from a side or out of a box, as a fraction of the shape's diagonal. */
const POSITION_TOLERANCE = 1e-6;
/** A point further than this fraction of the diagonal from what it selects is probably a mistake. */
const FAR_AWAY = 0.02;
const SAMPLES_PER_SPAN = 8;

export function toPoint([x, y, z = 0]: Coordinates, factor = 1): Vector3 {
  return [factor * x, factor * y, factor * z];
}

/** Resolves selectors against one shape. */
export class ShapeSelector {
  /** Doubts about the selections made so far. */
  readonly warnings: string[] = [];
  private readonly faceIds: readonly number[];
  private readonly edgeIds: readonly number[];
  private readonly box: Box;
  private readonly locator: ShapeLocator;

  /** `factor` takes the coordinates of selectors to the shape's unit. */
  constructor(
    private readonly shape: Shape,
    private readonly factor = 1,
  ) {
    const counts = countParts(shape);
    this.faceIds = range(counts.faces);
    this.edgeIds = range(counts.edges);
    this.box = boundingBox(shape);
    this.locator = new ShapeLocator(shape);
  }

  /** Throws 'empty-selection' if the selector, or any member of a list, matches nothing. */
  select(selector: Selector): Selection {
    const selection = this.match(selector);
    if (selection.faces.length + selection.edges.length > 0) return selection;
    throw new TrivarError(
      'empty-selection',
      `The selector ${JSON.stringify(selector)} matches nothing in "${this.shape.name}". ${this.hint(selector)}`,
    );
  }

  private match(selector: Selector): Selection {
    if (isList(selector)) {
      const parts = selector.map((member) => this.select(member));
      return {
        faces: [...new Set(parts.flatMap((part) => part.faces))],
        edges: [...new Set(parts.flatMap((part) => part.edges))],
      };
    }
    if ('edgeAt' in selector) return this.edgeSelection(this.nearest('edge', selector.edgeAt));
    if ('edge' in selector) return this.edgeSelection(selector.edge);
    return { faces: this.faceIds.filter(this.faceTest(selector)), edges: [] };
  }

  private edgeSelection(id: number): Selection {
    if (this.shape.kind === 'region') return this.match({ face: id });
    return { faces: [], edges: id in this.edgeIds ? [id] : [] };
  }

  private faceTest(selector: SingleSelector): (face: number) => boolean {
    if ('side' in selector) return this.insideTest(sideOfBox(this.box, selector.side));
    if ('box' in selector) return this.insideTest(boxOf(selector.box.map((at) => toPoint(at, this.factor))));
    if ('face' in selector) return (face) => face === selector.face;
    if ('name' in selector) return (face) => this.nameOf(face) === selector.name;
    if ('at' in selector) {
      const nearest = this.nearest('face', selector.at);
      return (face) => face === nearest;
    }
    if ('except' in selector) {
      const excluded = this.select(selector.except).faces;
      return (face) => !excluded.includes(face);
    }
    return () => 'all' in selector;
  }

  private insideTest(box: Box): (face: number) => boolean {
    const { shape } = this;
    const tolerance = Math.max(shape.tolerance, POSITION_TOLERANCE * diagonalOf(this.box));
    const isInside = (point: Vector3) => distanceToBox(box, point) <= tolerance;
    if (shape.kind === 'mesh') {
      const patches = facesOfMesh(shape);
      return (id) => [...verticesOf(patches[id])].every(isInside);
    }
    return (id) => {
      if (shape.kind === 'region') return sampleCurve(shape.curves[id], SAMPLES_PER_SPAN).every(isInside);
      const face = shape.faces[id];
      return (
        edgesOf(face).every((edge) =>
          sampleCurve(shape.edges[edge].curve, SAMPLES_PER_SPAN).every(isInside),
        ) && new FaceDomain(face).samples().every(({ point }) => isInside(point))
      );
    };
  }

  private nearest(kind: 'face' | 'edge', coordinates: Coordinates): number {
    const point = toPoint(coordinates, this.factor);
    const { id, distance } =
      kind === 'face' ? this.locator.nearestFace(point) : this.locator.nearestEdge(point);
    if (distance > FAR_AWAY * diagonalOf(this.box)) {
      this.warnings.push(
        `The point ${formatPoint(toPoint(coordinates))} selects ${kind} ${id}, which is ` +
          `${Number((distance / this.factor).toPrecision(3))} away. Check the point and its unit.`,
      );
    }
    return id;
  }

  private nameOf(face: number): string | undefined {
    return this.shape.kind === 'solid' ? this.shape.faces[face].name : undefined;
  }

  private hint(selector: Selector): string {
    if ('side' in selector) return 'No planar face lies on that side; select by a point, with "at".';
    if ('name' in selector) {
      const names = new Set(this.faceIds.flatMap((face) => this.nameOf(face) || []));
      return names.size > 0 ? `Its faces are named ${[...names].join(', ')}.` : 'Its faces have no names.';
    }
    if ('box' in selector) {
      const [min, max] = [this.box.min, this.box.max].map((at) => formatPoint(toPoint(at, 1 / this.factor)));
      return `A face must lie wholly inside the box; the model runs from ${min} to ${max}.`;
    }
    if ('edgeAt' in selector) return 'It has no sharp edges.';
    const edgeIds = this.edgeIds.length > 0 ? `, and its edges 0 to ${this.edgeIds.length - 1}` : '';
    return `Its faces are 0 to ${this.faceIds.length - 1}${edgeIds}.`;
  }
}

function isList(selector: Selector): selector is readonly Selector[] {
  return Array.isArray(selector);
}

function sideOfBox({ min, max }: Box, side: Side): Box {
  const index = SIDES.indexOf(side);
  const axis = index >> 1;
  const level = (index & 1 ? max : min)[axis];
  return { min: toPoint(min.with(axis, level)), max: toPoint(max.with(axis, level)) };
}
