import type { Fragment } from './fragment';
import { ABOVE, axesAcross, BELOW, sideOf, type Half } from './polyhedron';

/** Where a line enters a cap and where it leaves it, each ascending. */
type Chords = readonly [entries: readonly number[], exits: readonly number[]];

/**
 * Whether material passes from one fragment into another, whose cell is next along an axis.
 *
 * Both caps are sections of one solid, so their outlines do not cross. Between two neighbouring vertices
 * they therefore overlap on every line or on none, and the first line tried nearly always settles it.
 */
export function areInContact(lower: Fragment, upper: Fragment, axis: number): boolean {
  if (!hasCap(lower, axis, ABOVE) || !hasCap(upper, axis, BELOW)) return false;
  const [u, v] = axesAcross(axis);
  const [first, last] = sharedRange(lower, upper, u);
  const [bottom, top] = sharedRange(lower, upper, v);
  if (first >= last || bottom >= top) return false;
  if (lower.isFull && upper.isFull) return true;
  const overlapAt = (station: number): boolean =>
    doOverlap(chordsOf(lower, axis, ABOVE, station), chordsOf(upper, axis, BELOW, station), lower.rounding);
  if (overlapAt((first + last) / 2)) return true;
  const inner = [...stationsOf(lower, axis, ABOVE), ...stationsOf(upper, axis, BELOW)];
  const stations = new Float64Array([first, last, ...new Set(inner.filter((x) => first < x && x < last))]);
  return stations
    .sort()
    .some((station, index) => index > 0 && overlapAt((stations[index - 1] + station) / 2));
}

function hasCap({ isFull, polyhedron }: Fragment, axis: number, half: Half): boolean {
  return isFull || polyhedron.caps[sideOf(axis, half)].length > 0;
}

function sharedRange({ bounds: a }: Fragment, { bounds: b }: Fragment, axis: number): [number, number] {
  return [Math.max(a.min[axis], b.min[axis]), Math.min(a.max[axis], b.max[axis])];
}

/** The first coordinate in the plane of each vertex of a cap. */
function stationsOf({ polyhedron }: Fragment, axis: number, half: Half): number[] {
  const [u] = axesAcross(axis);
  return polyhedron.caps[sideOf(axis, half)].map((vertex) => polyhedron.positions[3 * vertex + u]);
}

/** The chords of a cap on the line where the first coordinate in its plane is `station`. */
function chordsOf({ isFull, cell, polyhedron }: Fragment, axis: number, half: Half, station: number): Chords {
  const [u, v] = axesAcross(axis);
  if (isFull) return [[cell.min[v]], [cell.max[v]]];
  const { positions } = polyhedron;
  const cap = polyhedron.caps[sideOf(axis, half)];
  const entries: number[] = [];
  const exits: number[] = [];
  for (let end = 0; end < cap.length; end += 2) {
    const from = 3 * cap[end];
    const to = 3 * cap[end + 1];
    const advances = positions[from + u] < station;
    if (advances === positions[to + u] < station) continue;
    const fraction = (station - positions[from + u]) / (positions[to + u] - positions[from + u]);
    const crossing = positions[from + v] + fraction * (positions[to + v] - positions[from + v]);
    (advances === (half === ABOVE) ? entries : exits).push(crossing);
  }
  return [entries.sort((a, b) => a - b), exits.sort((a, b) => a - b)];
}

/** Chords that only abut may overlap by rounding, which counts only if it is most of one of them. */
function doOverlap([entriesA, exitsA]: Chords, [entriesB, exitsB]: Chords, rounding: number): boolean {
  let [a, b] = [0, 0];
  while (a < entriesA.length && b < entriesB.length) {
    const common = Math.min(exitsA[a], exitsB[b]) - Math.max(entriesA[a], entriesB[b]);
    const shorter = Math.min(exitsA[a] - entriesA[a], exitsB[b] - entriesB[b]);
    if (common > 0 && common > Math.min(rounding, shorter / 2)) return true;
    if (exitsA[a] < exitsB[b]) a++;
    else b++;
  }
  return false;
}
