import { cyclic, sortedBy } from '../../core/collections';
import { bisect } from '../../math/bisect';
import { distance, subtract, type Vector3 } from '../../math/vector';
import { pointAt } from '../../spline/evaluate';
import { closestPoint } from '../../spline/invert';
import type { Piece } from './contours';
import { polygonsMeet } from './crossing';
import {
  type Contour,
  cornerAngles,
  createCut,
  type Link,
  middleParameter,
  reverseLink,
  splitLink,
  sweptAngle,
} from './link';
import { combineLayouts, type Layout, oGrid, quadrilateral } from './patches';

/** The node at the start of one link of a piece. */
interface Corner {
  readonly contour: number;
  readonly index: number;
  readonly link: Link;
  readonly angle: number;
}

/** A straight cut between two corners of a piece. */
interface Cut {
  readonly piece: Piece;
  readonly ends: readonly [Corner, Corner];
  readonly weight: number;
  readonly isSharp: boolean;
}

const SHARP_ANGLE = Math.PI / 6;
/** A corner this flat cannot stay inside one quadrilateral, so it counts as concave. */
const FLAT_ANGLE = Math.PI - SHARP_ANGLE;
/** A cut that leaves less than this angle cannot end in patches of the least quality. */
const USELESS_ANGLE = 0.45;
const LEAST_QUALITY = 0.45;
/** A cut does not split a link closer to its end than this fraction of the cut's length. */
const LEAST_REMNANT = 0.1;
/** Decides between cuts whose weights differ by rounding only, in favour of the shorter. */
const LENGTH_PENALTY = 1e-6;
const CUTS_TRIED_OF_EACH_KIND = 3;
const MOST_PIECES_VISITED = 100;
/** Beyond these the search seldom succeeds, and coarsening does better. */
const MOST_LINKS = 32;
const MOST_HOLES = 2;

/**
 * Quadrangular segmentation (Chen, Bu, Jin, Xu and Li 2022, section 4.3): bridge the holes, then cut
 * by the best weights and backtrack until all contours are convex quadrilaterals. The paper's search
 * need not end; this one is bounded, and gives null where it finds nothing. Holes may be divided here,
 * and earlier cuts may not, which lets the two sides of a cut be searched apart.
 */
export function cutIntoQuadrilaterals(whole: Piece): Layout | null {
  if (whole.flat().length > MOST_LINKS || whole.length > 1 + MOST_HOLES) return null;
  if (
    whole.length === 1 &&
    whole[0].length === 4 &&
    cornerAngles(whole[0]).every((angle) => angle > FLAT_ANGLE)
  ) {
    return acceptable(oGrid(whole[0]));
  }
  const known = new Map<string, Layout | null>();
  const search = (piece: Piece): Layout | null => {
    const key = piece
      .flat()
      .map(({ start }) => start.join())
      .sort()
      .join(';');
    if (!known.has(key) && known.size < MOST_PIECES_VISITED) {
      known.set(key, null).set(key, asQuadrilateral(piece) ?? searchCuts(piece, search));
    }
    return known.get(key) ?? null;
  };
  return search(whole);
}

function acceptable(layout: Layout): Layout | null {
  return layout.quality >= LEAST_QUALITY ? layout : null;
}

function asQuadrilateral([contour, ...holes]: Piece): Layout | null {
  const isConvex =
    holes.length === 0 && contour.length === 4 && cornerAngles(contour).every((angle) => angle < Math.PI);
  return isConvex ? acceptable(quadrilateral(contour)) : null;
}

function searchCuts(piece: Piece, search: (piece: Piece) => Layout | null): Layout | null {
  for (const parts of promisingCuts(piece)) {
    const layouts: Layout[] = [];
    for (const part of sortedBy(parts, ([contour]) => contour.length)) {
      const layout = search(part);
      if (!layout) break;
      layouts.push(layout);
    }
    if (layouts.length === parts.length) return combineLayouts(layouts);
  }
  return null;
}

/** What the best cuts leave: those between corners (the paper's V), onto links (L), then sharp ones (U). */
function* promisingCuts(piece: Piece): Generator<Piece[]> {
  const corners = cornersOf(piece);
  const between = corners.flatMap((from, at) =>
    corners.slice(at + 1).flatMap((to) => weigh(piece, from, to) ?? []),
  );
  yield* bestOf(between.filter(({ isSharp }) => !isSharp));
  yield* bestOf(corners.flatMap((from) => corners.flatMap((onto) => cutOntoLink(piece, from, onto) ?? [])));
  yield* bestOf(between.filter(({ isSharp }) => isSharp));
}

function* bestOf(cuts: readonly Cut[]): Generator<Piece[]> {
  const hasConcaveEnd = ({ ends }: Cut) => ends.some(({ angle }) => angle > FLAT_ANGLE);
  const ranked = sortedBy(
    sortedBy(cuts, ({ weight }) => -weight),
    (cut) => -hasConcaveEnd(cut),
  );
  let tried = 0;
  for (const cut of ranked) {
    if (tried === CUTS_TRIED_OF_EACH_KIND) return;
    if (!isVisible(cut)) continue;
    const parts = partsLeftBy(cut);
    if (!parts.every(mayBecomeQuadrilaterals)) continue;
    tried++;
    yield parts;
  }
}

/** Cuts alone cannot mend a triangle, and only dividing a link changes the parity of a contour. */
function mayBecomeQuadrilaterals(piece: Piece): boolean {
  const links = piece.flat();
  return links.length > 3 && (links.length % 2 === 0 || links.some(({ isInner }) => !isInner));
}

function cornersOf(piece: Piece): Corner[] {
  return piece.flatMap((links, contour) =>
    cornerAngles(links).map((angle, index) => ({ contour, index, link: links[index], angle })),
  );
}

/** While there are holes, a cut must bridge from the outer contour to one of them. */
function isAllowed(piece: Piece, from: Corner, to: Corner): boolean {
  return piece.length === 1 || (from.contour === 0) !== (to.contour === 0);
}

function angleTo({ link }: Corner, point: Vector3): number {
  return sweptAngle(link.leaving, subtract(point, link.start));
}

function weigh(piece: Piece, from: Corner, to: Corner): Cut | null {
  if (!isAllowed(piece, from, to) || from.link.start === to.link.start) return null;
  const [leaving, arriving] = [angleTo(from, to.link.start), angleTo(to, from.link.start)];
  const sharpest = Math.min(leaving, from.angle - leaving, arriving, to.angle - arriving);
  if (sharpest < USELESS_ANGLE) return null;
  const penalty = LENGTH_PENALTY * Math.log(distance(from.link.start, to.link.start));
  const weight = endWeight(from.angle, leaving) + endWeight(to.angle, arriving) - penalty;
  return { piece, ends: [from, to], weight, isSharp: sharpest < SHARP_ANGLE };
}

/** The paper's f at a concave corner and g at a convex one. Both peak where the cut bisects the corner. */
export function endWeight(corner: number, cut: number): number {
  const nearer = Math.min(cut, corner - cut);
  if (corner < Math.PI - Number.EPSILON ** 0.5) return 4 * (corner / (Math.PI / 3) - 1) * nearer;
  const excess = Math.max(0, corner - Math.PI);
  if (nearer < excess) return (corner * nearer) / excess;
  return corner * (1 + (nearer - excess) / Math.max(corner / 2 - excess, Number.EPSILON));
}

/** A cut from a corner to the link that starts at another, which it divides. */
function cutOntoLink(piece: Piece, from: Corner, onto: Corner): Cut | null {
  const { link } = onto;
  const node = from.link.start;
  if (link.isInner || link.start === node || link.end === node || !isAllowed(piece, from, onto)) return null;
  if (from.angle <= FLAT_ANGLE && cornersOf(piece).some(({ angle }) => angle > FLAT_ANGLE)) return null;
  const halves = splitLink(link, landingOn(link, from));
  const divided = piece.with(onto.contour, piece[onto.contour].toSpliced(onto.index, 1, ...halves));
  const isShifted = from.contour === onto.contour && from.index > onto.index;
  const landing = { contour: onto.contour, index: onto.index + 1, link: halves[1], angle: Math.PI };
  return weigh(divided, { ...from, index: from.index + Number(isShifted) }, landing);
}

/** The foot of the perpendicular, or else where the corner's bisector hits, or else the middle. */
function landingOn(link: Link, from: Corner): number {
  const node = from.link.start;
  const isClearOfEnds = (t: number) => {
    const point = pointAt(link.curve, [t]);
    const remnant = Math.min(distance(point, link.start), distance(point, link.end));
    return remnant > LEAST_REMNANT * Math.min(distance(point, node), distance(link.start, link.end));
  };
  const [foot] = closestPoint(link.curve, node).parameters;
  if (isClearOfEnds(foot)) return foot;
  const hit = bisect(0, 1, (t) => angleTo(from, pointAt(link.curve, [t])) < from.angle / 2);
  return isClearOfEnds(hit) ? hit : middleParameter(link);
}

function isVisible({ piece, ends }: Cut): boolean {
  const segment = ends.map(({ link }) => link.start);
  return piece.every((contour) => contour.every(({ polygon }) => !polygonsMeet(segment, polygon)));
}

/** A bridge joins two contours into one; any other cut parts one contour in two. */
function partsLeftBy({ piece, ends: [from, to] }: Cut): Piece[] {
  const there = createCut(from.link.start, to.link.start);
  const back = reverseLink(there);
  const walk = ({ contour, index }: Corner, count: number): Contour =>
    Array.from({ length: count }, (_, step) => cyclic(piece[contour], index + step));
  const { length } = piece[from.contour];
  if (from.contour === to.contour) {
    const count = (to.index - from.index + length) % length;
    return [[[...walk(from, count), back]], [[...walk(to, length - count), there]]];
  }
  const joined = [...walk(from, length), there, ...walk(to, piece[to.contour].length), back];
  return [[joined, ...piece.filter((_, contour) => contour !== from.contour && contour !== to.contour)]];
}
