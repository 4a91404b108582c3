import { cartesianProduct, groupBy, maximum, range, sum, consecutivePairs } from '../core/collections';
import { TrivarError } from '../core/error';
import { nearestInBoxes } from '../math/box';
import { UnionFind } from '../math/union-find';
import { clamp, distance, formatPoint, type Vector3 } from '../math/vector';
import { type Basis, domainOf, spansOf } from '../spline/basis';
import { parameterAt, pointAt } from '../spline/evaluate';
import { closestPoint } from '../spline/invert';
import { controlBox, controlPoint, netSize, type Nurbs } from '../spline/nurbs';
import { commonBasis, inBasis, insertKnots, pRefine } from '../spline/refine';
import { basisOn } from '../spline/reshape';
import { facingEntries, type Interface } from './topology';
import type { Resolution } from './volume';

/** One direction of one block, as a member of a sheet. */
export interface Strand {
  readonly block: number;
  readonly direction: number;
  readonly reversed: boolean;
}

const WEIGHT_TOLERANCE = 1e-7;
/** Keeps a span that is a whole number of sizes long, give or take rounding, from gaining an element. */
const LENGTH_SLACK = 1e-6;

/**
 * The sheets of a block structure: the sets of directions that interfaces force to have the same
 * knots. Every direction is listed twice, once each way, so a sheet that returns reversed needs no care.
 */
export function sheetsOf(blocks: readonly Nurbs[], interfaces: readonly Interface[]): Strand[][] {
  const dimension = blocks[0].bases.length;
  const indexOf = ({ block, direction, reversed }: Strand) =>
    2 * (block * dimension + direction) + Number(reversed);
  const joined = new UnionFind(2 * dimension * blocks.length);
  for (const { first, second, alignments } of interfaces) {
    for (const { from, to, reversed } of alignments) {
      const one = indexOf({ block: first.block, direction: from, reversed: false });
      const other = indexOf({ block: second.block, direction: to, reversed });
      joined.union(one, other);
      joined.union(one ^ 1, other ^ 1);
    }
  }
  const strands = cartesianProduct([range(2), range(dimension), range(blocks.length)]).map(
    ([way, direction, block]) => ({
      block,
      direction,
      reversed: way === 1,
    }),
  );
  return [...groupBy(strands, (strand) => joined.find(indexOf(strand))).values()];
}

/** Gives blocks that meet the same degrees and knots along their interfaces. The maps stay as they are. */
export function conformBlocks(
  blocks: readonly Nurbs[],
  interfaces: readonly Interface[],
  tolerance: number,
): Nurbs[] {
  const conforming = [...blocks];
  const unitBasis = ({ block, direction, reversed }: Strand): Basis =>
    basisOn(blocks[block].bases[direction], reversed ? [1, 0] : [0, 1]);
  for (const sheet of sheetsOf(blocks, interfaces)) {
    const common = commonBasis(sheet.map(unitBasis));
    for (const { block, direction } of sheet.filter(({ reversed }) => !reversed)) {
      const basis = basisOn(common, domainOf(blocks[block].bases[direction]));
      conforming[block] = inBasis(conforming[block], direction, basis);
    }
  }
  interfaces.forEach((joint) => checkNetsMatch(conforming, joint, tolerance));
  return conforming;
}

/** A field is continuous across an interface only if the control points match and the weights are in proportion. */
function checkNetsMatch(blocks: readonly Nurbs[], joint: Interface, tolerance: number): void {
  const [first, second] = [blocks[joint.first.block], blocks[joint.second.block]];
  const pairs = facingEntries(joint, netSize(first), netSize(second));
  const ratioAt = ([a, b]: [number, number]) => first.points[4 * a + 3] / second.points[4 * b + 3];
  const mismatch = pairs.find(
    (pair) =>
      distance(controlPoint(first, pair[0]), controlPoint(second, pair[1])) > tolerance ||
      Math.abs(ratioAt(pair) / ratioAt(pairs[0]) - 1) > WEIGHT_TOLERANCE,
  );
  if (!mismatch) return;
  throw new TrivarError(
    'invalid-geometry',
    `Blocks ${joint.first.block} and ${joint.second.block} differ on their shared side, ` +
      `near ${formatPoint(controlPoint(first, mismatch[0]))}. Give them the same control points and weights there.`,
  );
}

/** In elements, from a point to the middles of those that are halved for it: two to four in each direction. */
const FOCUS_REACH = 1.6;
/** Stress is local, so grading toward a probe gains as much as several uniform steps. */
const FOCUS_LEVELS = 2;

/** k-refinement of conforming blocks: every span is cut as its longest counterpart in the sheet requires. */
export function refineBlocks(
  blocks: readonly Nurbs[],
  interfaces: readonly Interface[],
  resolution: Resolution,
): Nurbs[] {
  const { degree = 1, size = Infinity, parts = 1, near = [] } = resolution;
  const foci = near.map((point) => placeOf(point, blocks));
  const refined = blocks.map((block) => pRefine(block, degree));
  const lengths = blocks.map((block) => block.bases.map((_, direction) => spanLengths(block, direction)));
  for (const sheet of sheetsOf(blocks, interfaces)) {
    const aligned = sheet.map(({ block, direction, reversed }) =>
      reversed ? lengths[block][direction].toReversed() : lengths[block][direction],
    );
    const counts = aligned[0].map((_, span) => {
      const longest = maximum(aligned.map((strand) => strand[span]));
      return Math.ceil(parts * Math.max(1, Math.ceil(longest / size - LENGTH_SLACK)));
    });
    const stations = sheet.flatMap(({ block, direction, reversed }) =>
      foci
        .filter((focus) => focus.block === block)
        .map(({ spans }) => (reversed ? counts.length - spans[direction] : spans[direction])),
    );
    const cuts = cutsOf(counts, stations);
    for (const { block, direction } of sheet.filter(({ reversed }) => !reversed)) {
      const knots = spansOf(blocks[block].bases[direction]).flatMap(([start, end], span) =>
        cuts[span].map((fraction) => start + (end - start) * fraction),
      );
      refined[block] = insertKnots(refined[block], direction, knots);
    }
  }
  return refined;
}

/** The nearest block, and how many spans along each direction the point lies. */
function placeOf(point: Vector3, blocks: readonly Nurbs[]) {
  return nearestInBoxes(blocks.map(controlBox), point, (block) => {
    const { parameters, distance } = closestPoint(blocks[block], point);
    const spans = blocks[block].bases.map((basis, direction) =>
      sum(spansOf(basis).map(([start, end]) => clamp((parameters[direction] - start) / (end - start), 0, 1))),
    );
    return { block, spans, distance };
  });
}

/** The fractions at which each span is cut into equal parts. Parts near a station, given in spans, are graded. */
function cutsOf(counts: readonly number[], stations: readonly number[]): number[][] {
  const partsBefore = (station: number) =>
    sum(counts.map((count, span) => count * clamp(station - span, 0, 1)));
  const foci = stations.map(partsBefore);
  const halving = (start: number, length: number, levels: number): number[] => {
    const middle = start + length / 2;
    const isNear = foci.some((focus) => Math.abs(middle - focus) < FOCUS_REACH * length);
    if (levels === 0 || !isNear) return [];
    return [...halving(start, length / 2, levels - 1), middle, ...halving(middle, length / 2, levels - 1)];
  };
  return counts.map((count, span) => {
    const first = sum(counts.slice(0, span));
    const cuts = range(count).flatMap((part) => [first + part, ...halving(first + part, 1, FOCUS_LEVELS)]);
    return cuts.slice(1).map((cut) => (cut - first) / count);
  });
}

/** The greatest length of each span of one direction, from polygons along a few parameter lines. */
export function spanLengths(block: Nurbs, direction: number): number[] {
  const fractions = [0, 0.5, 1];
  const runs = block.bases.map((basis, at) =>
    at === direction ? [0] : fractions.map((f) => parameterAt(basis, f)),
  );
  return spansOf(block.bases[direction]).map(([start, end]) => {
    const lengths = cartesianProduct(runs).map((held) => {
      const polygon = fractions.map((f) => pointAt(block, held.with(direction, start + f * (end - start))));
      return sum(consecutivePairs(polygon).map(([a, b]) => distance(a, b)));
    });
    return maximum(lengths);
  });
}
