import { cyclic, groupBy, maximum, range, sum } from '../core/collections';
import type { Task } from '../core/task';
import { type Affine, inverse, mapPoint, mapVector } from '../math/affine';
import { type Box, boxOf } from '../math/box';
import {
  add,
  between,
  centroid,
  cross,
  determinant,
  distance,
  dot,
  norm,
  normalize,
  scale,
  subtract,
  type Vector3,
  vectorAt,
} from '../math/vector';
import { BoxTree } from '../mesh/box-tree';
import { pointAt } from '../spline/evaluate';
import { type BoundaryPoint, type BoundaryRule, ruleAcross } from './boundary-rule';
import { areaVectorOf, type Facet, tangentMap } from './facets';

/** Where two elements of different solids touch. */
export interface Contact {
  /** Their rules have the same points in space, so that a rigid motion opens no gap. */
  readonly sides: readonly [ContactSide, ContactSide];
  readonly area: number;
}

export interface ContactSide {
  readonly face: number;
  readonly rule: BoundaryRule;
  /** The area that the element has on the face, touching or not. */
  readonly span: number;
  /** How far the points are from the element's own boundary, at most. */
  readonly gap: number;
}

/** The part of one facet that another lies against. */
export interface Overlap {
  readonly facets: readonly [Facet, Facet];
  /** In the plane of the first. */
  readonly corners: readonly Vector3[];
  readonly area: number;
}

/** Facets face each other if the cosine between their normals is below this. */
const FACING = -0.8;
/** An overlap below this share of the smaller facet is rounding. */
const SLIVER = 1e-9;
const MOST_NEWTON_STEPS = 12;
/** In local coordinates. A step this small leaves about its square. */
const LAST_STEP = 1e-7;

/**
 * Cuts the boundaries of different solids into the pieces on which the functions of both are smooth, as mortar
 * methods do (Puso and Laursen 2004). `reachOf` says how far from a facet its solid may count as touched.
 */
export async function findOverlaps(
  facets: readonly Facet[],
  solidOf: Int32Array,
  reachOf: (facet: Facet) => number,
  task: Task,
): Promise<Overlap[]> {
  const boxes = facets.map((facet) => widen(boxOf(facet.corners), reachOf(facet)));
  const extremes = new Float64Array(boxes.flatMap(({ min, max }) => [...min, ...max]));
  const tree = new BoxTree(extremes, new Int32Array(range(2 * boxes.length)), 2);
  const overlaps: Overlap[] = [];
  for (const [index, one] of facets.entries()) {
    await task.checkpoint('finding contacts', index / facets.length);
    tree.forEachNear(boxes[index], (near) => {
      const other = facets[near];
      if (solidOf[other.element] <= solidOf[one.element] || dot(one.normal, other.normal) > FACING) return;
      // The side of an element lies on the true face, which makes it the better place to integrate.
      const overlap =
        one.side === null && other.side !== null ? overlapOf(other, one) : overlapOf(one, other);
      const reach = reachOf(one) + reachOf(other);
      if (overlap && heightOver(overlap.facets[1], centroid(overlap.corners)) <= reach) {
        overlaps.push(overlap);
      }
    });
  }
  return overlaps;
}

function widen({ min, max }: Box, margin: number): Box {
  return { min: subtract(min, [margin, margin, margin]), max: add(max, [margin, margin, margin]) };
}

function heightOver({ corners, normal }: Facet, point: Vector3): number {
  return Math.abs(dot(subtract(point, corners[0]), normal));
}

/** Clips the first facet by the second, seen along the normal of the first (Sutherland and Hodgman 1974). */
function overlapOf(first: Facet, second: Facet): Overlap | null {
  let { corners } = first;
  for (const [at, from] of second.corners.entries()) {
    const inward = cross(subtract(cyclic(second.corners, at + 1), from), first.normal);
    const depths = corners.map((corner) => dot(subtract(corner, from), inward));
    corners = corners.flatMap((corner, index, all) => {
      const [here, next] = [depths[index], cyclic(depths, index + 1)];
      const crossing = here * next < 0 ? [between(corner, cyclic(all, index + 1), here / (here - next))] : [];
      return here >= 0 ? [corner, ...crossing] : crossing;
    });
    if (corners.length < 3) return null;
  }
  const area = dot(areaVectorOf(corners), first.normal);
  return area > SLIVER * Math.min(first.area, second.area)
    ? { facets: [first, second], corners, area }
    : null;
}

/** Gathers overlaps by their elements and faces, and gives them quadrature rules. */
export async function contactsOf(
  overlaps: readonly Overlap[],
  facets: readonly Facet[],
  task: Task,
): Promise<Contact[]> {
  const keyOf = ({ element, face }: Facet) => `${element} ${face}`;
  const byElement = groupBy(facets, keyOf);
  const groups = [...groupBy(overlaps, (overlap) => overlap.facets.map(keyOf).join()).values()];
  const contacts: Contact[] = [];
  for (const [index, group] of groups.entries()) {
    await task.checkpoint('bonding', index / groups.length);
    const pairs = group.flatMap(pairsOn);
    const sideOf = (side: 0 | 1): ContactSide => {
      const facet = group[0].facets[side];
      return {
        face: facet.face,
        rule: { element: facet.element, isOnCurve: false, points: pairs.map(({ points }) => points[side]) },
        span: sum(byElement.get(keyOf(facet))?.map(({ area }) => area) ?? []),
        gap: side === 0 ? 0 : maximum(pairs.map(({ gap }) => gap)),
      };
    };
    const area = sum(pairs.map(({ weight }) => weight));
    if (pairs.length > 0) contacts.push({ sides: [sideOf(0), sideOf(1)], area });
  }
  return contacts;
}

/** One point of a contact, as each element sees it. */
interface PointPair {
  readonly points: readonly [BoundaryPoint, BoundaryPoint];
  readonly weight: number;
  readonly gap: number;
}

/** A Gauss grid on each quadrilateral of a fan. The last may have a collapsed side. */
function pairsOn({ facets, corners }: Overlap): PointPair[] {
  const degree = maximum(facets.flatMap(({ map }) => map.bases.map((basis) => basis.degree)));
  const order = degree + 2;
  const ruleAlong = (...sides: Vector3[]) =>
    ruleAcross(
      { order },
      maximum(facets.flatMap(({ toLocal }) => sides.map((side) => norm(mapVector(toLocal, side))))),
    );
  return range((corners.length - 1) / 2).flatMap((piece) => {
    const [a, b, c, d = a] = [corners[0], ...corners.slice(2 * piece + 1, 2 * piece + 4)];
    const [along, across] = [
      ruleAlong(subtract(b, a), subtract(c, d)),
      ruleAlong(subtract(d, a), subtract(c, b)),
    ];
    return along.points.flatMap((s, i) =>
      across.points.flatMap((t, j) => {
        const [from, to] = [between(a, b, s), between(d, c, s)];
        const jacobian = determinant(
          between(subtract(b, a), subtract(c, d), t),
          subtract(to, from),
          facets[0].normal,
        );
        const weight = jacobian * along.weights[i] * across.weights[j];
        return (weight > 0 && pairAt(facets, between(from, to, t), weight)) || [];
      }),
    );
  });
}

function pairAt([first, second]: Overlap['facets'], target: Vector3, weight: number): PointPair | null {
  const own = invert(first, target);
  if (!own) return null;
  let [{ local }, point, normal] = [own, target, first.normal];
  if (first.side !== null) {
    const [direction, end] = [first.side >> 1, first.side & 1];
    const tangents = [1, 2].map((step) => own.tangent.axes[(direction + step) % 3]);
    local = vectorAt(local.with(direction, end), 0);
    point = pointAt(first.map, local);
    normal = scale(normalize(cross(tangents[0], tangents[1])), end ? 1 : -1);
  }
  const other = invert(second, point);
  if (!other) return null;
  return {
    points: [
      { local, vector: pullBack(own.tangent, scale(normal, weight)) },
      { local: other.local, vector: pullBack(other.tangent, scale(normal, -weight)) },
    ],
    weight,
    gap: Math.max(0, heightOver(second, point) - second.sag),
  };
}

/** Newton's method, free to leave the element. Null where the map folds beyond it, as beside a singular corner. */
function invert({ map, toLocal, side }: Facet, point: Vector3): { local: Vector3; tangent: Affine } | null {
  let local = mapPoint(toLocal, point);
  if (side === null) return { local, tangent: inverse(toLocal) };
  for (let step = 0; step < MOST_NEWTON_STEPS; step++) {
    const [tangent, before] = [tangentMap(map, local), local];
    local = mapPoint(inverse(tangent), point);
    if (distance(local, before) < LAST_STEP) {
      return determinant(...tangent.axes) > 0 ? { local, tangent } : null;
    }
  }
  return null;
}

/** The area vector in local coordinates that has this image (Nanson's formula). */
function pullBack({ axes }: Affine, image: Vector3): Vector3 {
  return scale([dot(image, axes[0]), dot(image, axes[1]), dot(image, axes[2])], 1 / determinant(...axes));
}
