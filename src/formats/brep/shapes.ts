import type { Vector3 } from '../../math/vector';
import type { Interval } from '../../spline/basis';
import type { HostCurve } from './curves';
import { keyOf, type Location, within } from './location';
import type { HostSurface } from './surfaces';

/** OpenCascade takes points closer than this to be one, whatever their unit. */
export const LEAST_TOLERANCE = 1e-7;

/** OpenCascade's topology as the text holds it: a graph in which shapes are shared by placing them. */
export type Shape = VertexShape | EdgeShape | FaceShape | GroupShape;

interface Node {
  /** Its place in the text. */
  readonly id: number;
  readonly children: readonly Placed[];
}

export interface VertexShape extends Node {
  readonly type: 'vertex';
  readonly tolerance: number;
  readonly point: Vector3;
}

export interface EdgeShape extends Node {
  readonly type: 'edge';
  readonly tolerance: number;
  /** It has no length in space, as at the pole of a sphere. */
  readonly isDegenerate: boolean;
  readonly inSpace?: { readonly curve: HostCurve; readonly location: Location; readonly interval: Interval };
  readonly onSurfaces: readonly CurveOnSurface[];
}

export interface CurveOnSurface {
  /** For the edge used forward and reversed. The two differ on a seam. */
  readonly curves: readonly [HostCurve, HostCurve];
  readonly surface: HostSurface;
  readonly location: Location;
  readonly interval: Interval;
}

export interface FaceShape extends Node {
  readonly type: 'face';
  readonly tolerance: number;
  /** Missing from a face that is only a mesh. */
  readonly surface?: HostSurface;
  readonly location: Location;
}

export interface GroupShape extends Node {
  readonly type: 'wire' | 'shell' | 'solid' | 'compound';
}

export interface Placed<Kind extends Shape = Shape> {
  readonly shape: Kind;
  readonly location: Location;
  readonly isReversed: boolean;
  /** False if it is internal or external: it then lies in or beside its parent without bounding it. */
  readonly isBoundary: boolean;
}

/** The children, placed and oriented in the coordinates that their parent is placed in. */
export function childrenOf(parent: Placed): Placed[] {
  return parent.shape.children.map((child) => ({
    shape: child.shape,
    location: within(parent.location, child.location),
    isReversed: parent.isReversed !== child.isReversed,
    isBoundary: parent.isBoundary && child.isBoundary,
  }));
}

/** The shapes of one type that bound a shape, at any depth. */
export function boundaryOf<Type extends Shape['type']>(parent: Placed, type: Type) {
  type Found = Placed<Shape & { type: Type }>;
  if (parent.shape.type === type) return [parent as Found];
  return childrenOf(parent).flatMap((child): Found[] => (child.isBoundary ? boundaryOf(child, type) : []));
}

/** The same for all uses of one shape in one place. */
export function identityOf({ shape, location }: Placed): string {
  return `${shape.id}@${keyOf(location)}`;
}
