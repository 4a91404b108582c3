import { leastBy, range, sortedBy } from '../../core/collections';
import { type Place, PlaceIndex, separation, turn } from './plane';

/**
 * Triangles, as three ids each, that fill loops of places: the outer loop first, all with the inside on
 * their left. The sides of the loops are the triangles' border whatever the loops look like. Where they
 * cross, some triangle is turned over, as small a one as comes to hand (after Held 2001).
 */
export function clipEars(places: readonly Place[], [outer, ...holes]: readonly number[][]): number[] {
  const rightmost = (loop: readonly number[]) => leastBy(loop, (id) => -places[id][0]);
  const ring = sortedBy(holes, (hole) => -places[rightmost(hole)][0]).reduce(
    (joined, hole) => joinHole(places, joined, hole, hole.indexOf(rightmost(hole))),
    outer,
  );
  return new Ring(ring.map((id) => places[id])).clipAll().map((corner) => ring[corner]);
}

/** Cuts from a ring to a hole and back: where they touch, or else from the hole's rightmost corner. */
function joinHole(places: readonly Place[], ring: number[], hole: number[], rightmost: number): number[] {
  const corners = ring.map((id) => places[id]);
  const join = (at: number, from: number) => [
    ...ring.slice(0, at + 1),
    ...hole.slice(from),
    ...hole.slice(0, from + 1),
    ...ring.slice(at),
  ];
  const index = new PlaceIndex(corners);
  for (const [from, id] of hole.entries()) {
    const beyond = places[hole[(from + 1) % hole.length]];
    let contact = -1;
    const touches = (at: number) => isSame(corners[(contact = at)], places[id]) && faces(corners, at, beyond);
    if (index.someAmong([places[id]], touches)) return join(contact, from);
  }
  const start = places[hole[rightmost]];
  const nearest = sortedBy(range(ring.length), (at) => separation(corners[at], start));
  const visible = nearest.find(
    (at) => corners[at][0] > start[0] && faces(corners, at, start) && !isBlocked(corners, start, corners[at]),
  );
  return join(visible ?? nearest[0], rightmost);
}

function isSame(a: Place, b: Place): boolean {
  return a[0] === b[0] && a[1] === b[1];
}

/** Whether the way from a corner of a ring to a target starts on the inside. */
function faces(corners: readonly Place[], at: number, target: Place): boolean {
  const [before, corner, after] = [-1, 0, 1].map(
    (step) => corners[(at + step + corners.length) % corners.length],
  );
  const sides = [turn(before, corner, target) > 0, turn(corner, after, target) > 0];
  return turn(before, corner, after) > 0 ? sides[0] && sides[1] : sides[0] || sides[1];
}

function isBlocked(corners: readonly Place[], from: Place, to: Place): boolean {
  return corners.some((a, at) => {
    const b = corners[(at + 1) % corners.length];
    if (isSame(a, to) || isSame(b, to)) return false;
    return turn(from, to, a) * turn(from, to, b) <= 0 && turn(a, b, from) * turn(a, b, to) < 0;
  });
}

/** A polygon that loses one corner at a time. */
class Ring {
  private readonly before: number[];
  private readonly after: number[];
  private readonly left: Set<number>;
  private readonly index: PlaceIndex;
  private readonly triangles: number[] = [];

  constructor(private readonly places: readonly Place[]) {
    const corners = range(places.length);
    this.before = corners.map((at) => (at + places.length - 1) % places.length);
    this.after = corners.map((at) => (at + 1) % places.length);
    this.left = new Set(corners);
    this.index = new PlaceIndex(places);
  }

  /** Short cuts go first, which leaves little for flips to do. */
  clipAll(): number[] {
    let limit = 0;
    while (this.left.size > 2) {
      const shortestLeft = this.clipUpTo(limit);
      if (shortestLeft < Infinity) limit = 2 * shortestLeft;
      else if (this.left.size > 2) this.clip(leastBy([...this.left], (at) => this.harmOf(at)));
    }
    return this.triangles;
  }

  /** Clips every ear whose cut is within a limit, and gives the shortest cut that was too long to try. */
  private clipUpTo(limit: number): number {
    const queue = [...this.left];
    let shortestLeft = Infinity;
    for (const at of queue) {
      if (this.left.size <= 2) break;
      if (!this.left.has(at)) continue;
      const [a, b, c] = this.cornersAt(at);
      const isEmpty = isSame(a, b) || isSame(b, c);
      if (!isEmpty && separation(a, c) > limit) shortestLeft = Math.min(shortestLeft, separation(a, c));
      else if (isEmpty || this.isEar(a, b, c)) {
        this.clip(at);
        queue.push(this.before[at], this.after[at]);
      }
    }
    return shortestLeft;
  }

  private isEar(a: Place, b: Place, c: Place): boolean {
    const isInside = (at: number) => {
      const place = this.places[at];
      if (!this.left.has(at) || isSame(place, a) || isSame(place, b) || isSame(place, c)) return false;
      return turn(c, a, place) >= 0 && turn(a, b, place) >= 0 && turn(b, c, place) >= 0;
    };
    return turn(a, b, c) > 0 && !this.index.someAmong([a, b, c], isInside);
  }

  private harmOf(at: number): number {
    return Math.abs(turn(...this.cornersAt(at)));
  }

  private cornersAt(at: number): [Place, Place, Place] {
    return [this.places[this.before[at]], this.places[at], this.places[this.after[at]]];
  }

  private clip(at: number): void {
    const [before, after] = [this.before[at], this.after[at]];
    this.triangles.push(before, at, after);
    this.after[before] = after;
    this.before[after] = before;
    this.left.delete(at);
  }
}
