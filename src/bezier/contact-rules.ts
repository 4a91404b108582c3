import { maximum, range } from '../core/collections';
import { type Affine, inverse, mapPoint, mapVector } from '../math/affine';
import { gaussRule, type Rule } from '../math/quadrature';
import {
  between,
  clamp,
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
import { pointAt } from '../spline/evaluate';
import type { BoundaryPoint, BoundaryRule } from './boundary-rule';
import { type Contact, heightOver, type Overlap } from './contacts';
import { type Facet, tangentMap } from './facets';

export interface ContactRules {
  /** One for each side. They have the same points in space, so that a rigid motion opens no gap. */
  readonly rules: readonly BoundaryRule[];
  /** The points lie on the boundary of the first element, and at most this far from that of the second. */
  readonly gap: number;
}

/** Across a part of an element, the number of points falls with this power of its length: to one, at a thirtieth. */
const THINNING = 0.4;
const MOST_NEWTON_STEPS = 12;
/** In local coordinates. A step this small leaves about its square. */
const LAST_STEP = 1e-7;

/** Made when they are needed, since those of all contacts can have millions of points. */
export function rulesOn({ sides, overlaps }: Contact): ContactRules {
  const pairs = overlaps.flatMap(pairsOn);
  return {
    rules: sides.map(({ element }, side) => ({
      element,
      isOnCurve: false,
      points: pairs.map(({ points }) => points[side]),
    })),
    gap: Math.max(0, maximum(pairs.map(({ gap }) => gap))),
  };
}

/** One point of a contact, as each element sees it. */
interface PointPair {
  readonly points: readonly [BoundaryPoint, BoundaryPoint];
  readonly gap: number;
}

/** A Gauss grid on each quadrilateral of a fan. The last may have a collapsed side. */
function pairsOn({ facets, corners }: Overlap): PointPair[] {
  return range((corners.length - 1) / 2).flatMap((piece) => {
    const [a, b, c, d = a] = [corners[0], ...corners.slice(2 * piece + 1, 2 * piece + 4)];
    const [along, across] = [
      ruleAlong(facets, subtract(b, a), subtract(c, d)),
      ruleAlong(facets, subtract(d, a), subtract(c, b)),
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

/** For the longer of two sides, measured in the element where it is longer. */
function ruleAlong(facets: Overlap['facets'], ...sides: Vector3[]): Rule {
  const order = 2 + maximum(facets.flatMap(({ map }) => map.bases.map(({ degree }) => degree)));
  const length = maximum(
    facets.flatMap(({ toLocal }) => sides.map((side) => norm(mapVector(toLocal, side)))),
  );
  return gaussRule(clamp(Math.ceil(order * length ** THINNING), 1, order));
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
    gap: heightOver(second, point) - second.sag,
  };
}

/** Newton's method, free to leave the element. Null where the map folds beyond it, as beside a singular corner. */
function invert(
  { map, toLocal, toSpace, side }: Facet,
  point: Vector3,
): { local: Vector3; tangent: Affine } | null {
  let local = mapPoint(toLocal, point);
  if (side === null) return { local, tangent: toSpace };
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
