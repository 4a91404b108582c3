import { cyclic, range, sortedBy } from '../../core/collections';
import { between, centroid } from '../../math/vector';
import { freeVertex, intervalOf, type Quad, type QuadMesh, type Side, type Vertex } from './mesh';
import { across, type Entry, fanFrom, sideAfter, type Strip, stripFrom } from './strips';
import type { Guide } from './track';

/** A change of a mesh's connections that keeps it conforming. Gives the vertices that it touched, or null if it cannot be made. */
export type Edit = (mesh: QuadMesh) => Vertex[] | null;

/** Two vertices to be merged. They have a guide if they are neighbours on the profile. */
type Pair = Pick<Side, 'start' | 'end' | 'guide'>;

/** A strip that turns a corner is followed through this many quadrilaterals at most. */
const LONGEST_BENT_STRIP = 4;

/** The edits at a quadrilateral that add none, the farthest reaching first (Daniels et al. 2008; Tarini et al. 2010). */
export function simplificationsAt(quad: Quad): Edit[] {
  const entries = quad.sides.map((side) => ({ quad, side }));
  const diagonals = [0, 1].map((at) => sideBetween(quad.sides[at].start, quad.sides[at + 2].start));
  const merges = [
    ...entries.flatMap(stripsFrom).map(({ rungs }) => rungs),
    ...diagonals.map((pair) => [pair]),
  ];
  return [
    ...merges.map(
      (pairs): Edit =>
        (mesh) =>
          merge(mesh, pairs),
    ),
    ...entries.flatMap((entry) =>
      [1, 2].map(
        (steps): Edit =>
          (mesh) =>
            turn(mesh, entry, steps),
      ),
    ),
  ];
}

/** The edits at a quadrilateral that add some. */
export function divisionsAt(quad: Quad): Edit[] {
  const entries = quad.sides.map((side) => ({ quad, side }));
  const fans = entries
    .map(fanFrom)
    .flatMap((fan) => [2, 3].filter((size) => size <= fan.length).map((size) => fan.slice(0, size)));
  return [
    ...entries.slice(0, 2).map(
      (entry): Edit =>
        (mesh) =>
          divide(mesh, entry),
    ),
    ...fans.map(
      (fan): Edit =>
        (mesh) =>
          open(mesh, fan),
    ),
  ];
}

/** The strips that close, or that start here on the boundary. */
function stripsFrom(first: Entry): Strip[] {
  const straight = stripFrom(first);
  if (across(first.side)) return straight.isClosed ? [straight] : [];
  const bends = range(Math.min(straight.entries.length, LONGEST_BENT_STRIP));
  const bent = bends.flatMap((bend) => [1, 3].map((steps) => stripFrom(first, bend, steps)));
  return [straight, ...bent.filter(({ entries }) => entries.length <= LONGEST_BENT_STRIP)];
}

/** Makes one vertex of each pair, and drops the quadrilaterals that flatten. */
function merge(mesh: QuadMesh, pairs: readonly Pair[]): Vertex[] | null {
  const heirs = new Map<Vertex, Vertex>();
  const heirOf = (vertex: Vertex): Vertex => {
    const heir = heirs.get(vertex);
    return heir ? heirOf(heir) : vertex;
  };
  for (const { start, end, guide } of sortedBy(pairs, (pair) => Number(!pair.guide))) {
    const [kept, lost] = sortedBy([heirOf(start), heirOf(end)], freedomOf);
    if (kept === lost) continue;
    // Vertices of the profile may only merge along it, and two fixed ones never.
    if (lost.isFixed || (lost.track && !guide)) return null;
    const isEven = freedomOf(kept) === freedomOf(lost);
    const heir = isEven ? middleOf(sideBetween(heirOf(start), heirOf(end), guide)) : kept;
    heirs.set(lost, heir);
    if (isEven) heirs.set(kept, heir);
  }

  const affected = [...new Set([...heirs.keys()].flatMap(({ quads }) => quads))];
  const contours = affected.map((quad) => renamed(quad, heirOf));
  const isFlat = (sides: Side[]) =>
    [0, 1].some((at) => sides[at].start === sides[at + 2].start) || cornerCount(sides) < 3;
  if (
    !replace(
      mesh,
      affected,
      contours.filter((sides) => !isFlat(sides)),
    )
  ) {
    return null;
  }
  const orphans = contours
    .filter(isFlat)
    .flat()
    .filter(({ start, end, guide }) => guide && start !== end);
  return orphans.every((side) => handOver(mesh, side)) ? tidy(mesh, contours) : null;
}

/** Gives a side on the profile, whose quadrilateral has flattened, to the one that now lies along it. */
function handOver(mesh: QuadMesh, orphan: Side): boolean {
  const heir = across({ start: orphan.end, end: orphan.start });
  if (!heir || heir.side.guide) return false;
  return replace(mesh, [heir.quad], [heir.quad.sides.map((side) => (side === heir.side ? orphan : side))]);
}

/** Turns a cut within the hexagon of the two quadrilaterals beside it. */
function turn(mesh: QuadMesh, entry: Entry, steps: number): Vertex[] | null {
  const other = entry.side.guide ? null : across(entry.side);
  if (!other) return null;
  const hexagon = [entry, other].flatMap((half) => [1, 2, 3].map((at) => sideAfter(half, at)));
  const contours = [steps, steps + 3].map((first) =>
    closed([0, 1, 2].map((at) => cyclic(hexagon, first + at))),
  );
  return replace(mesh, [entry.quad, other.quad], contours) ? tidy(mesh, contours) : null;
}

/** Halves the strip through a side along its length, unless it crosses itself. */
function divide(mesh: QuadMesh, through: Entry): Vertex[] | null {
  const ahead = stripFrom(through).entries;
  const last = ahead[ahead.length - 1];
  const { entries } = stripFrom({ quad: last.quad, side: sideAfter(last, 2) });
  const quads = entries.map(({ quad }) => quad);
  if (new Set(quads).size < quads.length) return null;
  const middles = new Map<Side, Vertex>();
  const halve = (side: Side) => {
    const middle = middles.get(across(side)?.side ?? side) ?? middleOf(side);
    middles.set(side, middle);
    return [sideBetween(side.start, middle, side.guide), sideBetween(middle, side.end, side.guide)];
  };
  const contours = entries.flatMap((entry) => {
    const [near, far] = [halve(entry.side), halve(sideAfter(entry, 2))];
    return [closed([near[1], sideAfter(entry, 1), far[0]]), closed([far[1], sideAfter(entry, 3), near[0]])];
  });
  return replace(mesh, quads, contours) ? tidy(mesh, contours) : null;
}

/** Pulls a fan away from its vertex, and fills the gap with a quadrilateral. */
function open(mesh: QuadMesh, fan: readonly Entry[]): Vertex[] | null {
  const quads = fan.map(({ quad }) => quad);
  const { start: hub, end: first } = fan[0].side;
  const last = sideAfter(fan[fan.length - 1], 3).start;
  const twin = freeVertex(
    centroid(quads.flatMap(({ sides }) => sides.map(({ start }) => start.position.point))),
  );
  const contours = [
    closed([sideBetween(hub, first), sideBetween(first, twin), sideBetween(twin, last)]),
    ...quads.map((quad) => renamed(quad, (vertex) => (vertex === hub ? twin : vertex))),
  ];
  return replace(mesh, quads, contours) ? tidy(mesh, contours) : null;
}

/**
 * Ends an edit, and gives the corners of its contours. A free vertex with two quadrilaterals would make one
 * of them concave, so they become one. A vertex on a track with only one cannot be mended.
 */
function tidy(mesh: QuadMesh, contours: readonly (readonly Side[])[]): Vertex[] | null {
  const touched = [...new Set(contours.flat().map(({ start }) => start))].filter(
    ({ quads }) => quads.length > 0,
  );
  const doublet = touched.find(({ isFixed, track, quads }) => !isFixed && !track && quads.length === 2);
  if (!doublet) return touched.some(({ track, quads }) => track && quads.length === 1) ? null : touched;
  const rim = doublet.quads.flatMap(({ sides }) => {
    const at = sides.findIndex(({ start }) => start === doublet);
    return [cyclic(sides, at + 1), cyclic(sides, at + 2)];
  });
  return replace(mesh, doublet.quads, [rim]) ? tidy(mesh, [...contours, rim]) : null;
}

function replace(mesh: QuadMesh, quads: readonly Quad[], contours: readonly Side[][]): boolean {
  if (contours.some((sides) => cornerCount(sides) < 4)) return false;
  quads.forEach((quad) => mesh.remove(quad));
  contours.forEach((sides) => mesh.add(sides));
  return true;
}

function sideBetween(start: Vertex, end: Vertex, guide: Guide | null = null): Side {
  return { start, end, guide };
}

/** Three sides, and the cut that closes them. */
function closed(sides: readonly Side[]): Side[] {
  return [...sides, sideBetween(sides[2].end, sides[0].start)];
}

function renamed({ sides }: Quad, rename: (vertex: Vertex) => Vertex): Side[] {
  return sides.map((side) => {
    const [start, end] = [rename(side.start), rename(side.end)];
    return start === side.start && end === side.end ? side : sideBetween(start, end, side.guide);
  });
}

function cornerCount(sides: readonly Side[]): number {
  return new Set(sides.map(({ start }) => start)).size;
}

function freedomOf({ isFixed, track }: Vertex): number {
  if (isFixed) return 0;
  return track ? 1 : 2;
}

function middleOf(side: Side): Vertex {
  const { start, end, guide } = side;
  if (!guide) return freeVertex(between(start.position.point, end.position.point, 0.5));
  const [from, to] = intervalOf(side, guide);
  return {
    isFixed: false,
    track: guide.track,
    position: guide.track.positionAt((from + to) / 2, (to - from) / 4),
    quads: [],
  };
}
