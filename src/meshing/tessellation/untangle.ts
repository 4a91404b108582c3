import { cyclic, leastBy } from '../../core/collections';
import { boxOf } from '../../math/box';
import type { Vector3 } from '../../math/vector';
import { BoxTree } from '../../mesh/box-tree';
import { type Place, separation, turn } from './plane';

/** A stretch of border that pokes through is drawn back one corner a pass, from both its ends. */
const MOST_PASSES = 64;
/** How far clear of a side a corner is put, as a fraction of the side. */
const CLEARANCE = 1e-6;

/**
 * Moves corners of loops, in place, back over the sides that they have crossed. Trims may cross within
 * a solid's tolerance. Only the layout changes: the mesh takes its points from the edges.
 */
export function untangle(places: Place[], loops: readonly number[][]): void {
  const sides = loops.flatMap((loop) => loop.map((id, at) => [id, cyclic(loop, at + 1)]));
  const ends = Int32Array.from(sides.flat());
  for (let pass = 0, isTangled = true; isTangled && pass < MOST_PASSES; pass++) {
    isTangled = false;
    const tree = new BoxTree(Float64Array.from(places.flatMap(([x, y]) => [x, y, 0])), ends, 2);
    sides.forEach((side, at) => {
      const box = boxOf(side.map((id): Vector3 => [...places[id], 0]));
      tree.forEachNear(box, (other) => {
        if (other > at && separate(places, side, sides[other])) isTangled = true;
      });
    });
  }
}

/** If two sides cross, or one ends inside the other, makes the least move that parts them. */
function separate(places: Place[], [a, b]: readonly number[], [c, d]: readonly number[]): boolean {
  if (b === c || d === a) return false;
  const turnOf = (from: number, to: number, corner: number) => turn(places[from], places[to], places[corner]);
  const first = Math.sign(turnOf(a, b, c)) * Math.sign(turnOf(a, b, d));
  if (first > 0) return false;
  const second = Math.sign(turnOf(c, d, a)) * Math.sign(turnOf(c, d, b));
  if (second > 0 || first + second === 0) return false;
  const [from, to, corner, anchor] = leastBy(
    [
      [a, b, c, d],
      [a, b, d, c],
      [c, d, a, b],
      [c, d, b, a],
    ],
    ([start, end, moved]) => Math.abs(turnOf(start, end, moved)) / separation(places[start], places[end]),
  );
  const [dx, dy] = [places[to][0] - places[from][0], places[to][1] - places[from][1]];
  const step =
    CLEARANCE * Math.sign(turnOf(from, to, anchor)) - turnOf(from, to, corner) / (dx * dx + dy * dy);
  places[corner] = [places[corner][0] - step * dy, places[corner][1] + step * dx];
  return true;
}
