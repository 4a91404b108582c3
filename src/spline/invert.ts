import { cartesianProduct } from '../core/collections';
import { type Box, nearestInBoxes } from '../math/box';
import { addScaled, clamp, distance, dot, norm, reject, scale, subtract, type Vector3 } from '../math/vector';
import { domainOf, type Interval, spansOf } from './basis';
import { type Frame, frameAt, innerParameters, pointAt } from './evaluate';
import { controlBox, type Nurbs } from './nurbs';

/** Where a spline comes closest to a point. */
export interface Foot {
  readonly parameters: readonly number[];
  readonly point: Vector3;
  readonly distance: number;
}

const MOST_STEPS = 50;
const MOST_HALVINGS = 12;
/** A step this small, as a fraction of the domain, ends the search. */
const SMALLEST_STEP = 1e-14;
/** A tangent with less than this fraction of its length outside the span of the others adds no direction. */
const DEPENDENT_TANGENT = 1e-10;
/** The nearest seed can lie across a seam or a narrow gap, so the next nearest are tried too. */
const SEEDS_TRIED = 3;
const LEAST_SEEDS_PER_DIRECTION = 6;

/** Point inversion and projection for one curve, surface or volume. */
export class Projector {
  readonly box: Box;
  private seeds?: { parameters: number[]; point: Vector3 }[];

  constructor(private readonly nurbs: Nurbs) {
    this.box = controlBox(nurbs);
  }

  closest(target: Vector3): Foot {
    return this.feet(target)[0];
  }

  /** Local minima of the distance, the nearest first. */
  feet(target: Vector3): Foot[] {
    const domains = this.nurbs.bases.map(domainOf);
    return this.nearestSeeds(target)
      .map((seed) => descend((parameters) => frameAt(this.nurbs, parameters), domains, seed, target))
      .sort((a, b) => a.distance - b.distance);
  }

  private nearestSeeds(target: Vector3): number[][] {
    this.seeds ??= seedGrid(this.nurbs).map((parameters) => ({
      parameters,
      point: pointAt(this.nurbs, parameters),
    }));
    const nearest: { parameters: number[]; gap: number }[] = [];
    for (const { parameters, point } of this.seeds) {
      const gap = distance(point, target);
      if (nearest.length === SEEDS_TRIED && gap >= nearest[SEEDS_TRIED - 1].gap) continue;
      nearest.push({ parameters, gap });
      nearest.sort((a, b) => a.gap - b.gap).splice(SEEDS_TRIED);
    }
    return nearest.map(({ parameters }) => parameters);
  }
}

function seedGrid({ bases }: Nurbs): number[][] {
  return cartesianProduct(
    bases.map((basis) =>
      innerParameters(
        basis,
        Math.max(basis.degree, Math.ceil(LEAST_SEEDS_PER_DIRECTION / spansOf(basis).length)),
      ),
    ),
  );
}

export function closestPoint(nurbs: Nurbs, target: Vector3): Foot {
  return new Projector(nurbs).closest(target);
}

/** Gauss-Newton descent of the distance to a target, for any map on a box of parameters. */
export function descend(
  evaluate: (parameters: readonly number[]) => Frame,
  domains: readonly Interval[],
  start: readonly number[],
  target: Vector3,
): Foot {
  let parameters = start;
  let frame = evaluate(start);
  const advance = (step: readonly number[]): boolean => {
    for (let halvings = 0; halvings < MOST_HALVINGS; halvings++) {
      const trial = parameters.map((t, at) => clamp(t + step[at] / 2 ** halvings, ...domains[at]));
      const isNegligible = (t: number, at: number) =>
        Math.abs(t - parameters[at]) <= SMALLEST_STEP * (domains[at][1] - domains[at][0]);
      if (trial.every(isNegligible)) return false;
      const trialFrame = evaluate(trial);
      if (distance(trialFrame.point, target) < distance(frame.point, target)) {
        [parameters, frame] = [trial, trialFrame];
        return true;
      }
    }
    return false;
  };
  for (let steps = 0; steps < MOST_STEPS; steps++) {
    if (!advance(boundedStep(frame, parameters, domains, target))) break;
  }
  return { parameters, point: frame.point, distance: distance(frame.point, target) };
}

/** The least-squares step in the parameters that are not pressed against an end of their domain. */
function boundedStep(
  frame: Frame,
  parameters: readonly number[],
  domains: readonly Interval[],
  target: Vector3,
) {
  const residual = subtract(target, frame.point);
  const free = frame.tangents.map((tangent, at) => {
    const barrier = domains[at][dot(tangent, residual) < 0 ? 0 : 1];
    return parameters[at] === barrier ? scale(tangent, 0) : tangent;
  });
  return leastSquares(free, residual);
}

/** The combination of the columns closest to a vector, by Gram-Schmidt. A dependent column gets 0. */
function leastSquares(columns: readonly Vector3[], vector: Vector3): number[] {
  const units: Vector3[] = [];
  for (const column of columns) {
    const rest = units.reduce(reject, column);
    units.push(scale(rest, norm(rest) > DEPENDENT_TANGENT * norm(column) ? 1 / norm(rest) : 0));
  }
  const factors = columns.map(() => 0);
  for (let at = columns.length - 1; at >= 0; at--) {
    const pivot = dot(units[at], columns[at]);
    if (pivot > 0) factors[at] = dot(units[at], vector) / pivot;
    vector = addScaled(vector, columns[at], -factors[at]);
  }
  return factors;
}

/** Projection onto the nearest of several splines. */
export class GroupProjector {
  private readonly projectors: readonly Projector[];
  private readonly boxes: readonly Box[];

  constructor(splines: readonly Nurbs[]) {
    this.projectors = splines.map((nurbs) => new Projector(nurbs));
    this.boxes = this.projectors.map(({ box }) => box);
  }

  /** `id` is the index of the nearest spline. */
  closest(target: Vector3): Foot & { readonly id: number } {
    return nearestInBoxes(this.boxes, target, (id) => ({ id, ...this.projectors[id].closest(target) }));
  }
}
