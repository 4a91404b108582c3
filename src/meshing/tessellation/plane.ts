import { intervalOf } from '../../math/table';
import { orient2d } from 'robust-predicates';
import { maximum, minimum, range, sortedBy } from '../../core/collections';

/** A point (x, y) of the plane in which a face is triangulated. */
export type Place = readonly [number, number];

export function separation(a: Place, b: Place): number {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);
}

export function halfway(a: Place, b: Place): Place {
  return [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
}

/** Twice the area of a triangle, positive if it runs anticlockwise. The sign is exact. */
export function turn(a: Place, b: Place, c: Place): number {
  return -orient2d(a[0], a[1], b[0], b[1], c[0], c[1]);
}

/** Places in order along the axis on which they spread furthest, for searches in small boxes. */
export class PlaceIndex {
  private readonly axis: number;
  private readonly order: readonly number[];
  private readonly keys: readonly number[];

  constructor(private readonly places: readonly Place[]) {
    const [width, height] = [0, 1].map((axis) => {
      const values = places.map((place) => place[axis]);
      return maximum(values) - minimum(values);
    });
    this.axis = width >= height ? 0 : 1;
    this.order = sortedBy(range(places.length), (id) => places[id][this.axis]);
    this.keys = this.order.map((id) => places[id][this.axis]);
  }

  /** Whether any place in the box around the corners passes a test. */
  someAmong(corners: readonly Place[], test: (id: number) => boolean): boolean {
    const { axis, order, keys, places } = this;
    const [along, across] = [axis, 1 - axis].map((of) => corners.map((corner) => corner[of]));
    const [end, low, high] = [Math.max(...along), Math.min(...across), Math.max(...across)];
    for (let at = intervalOf(keys, Math.min(...along)); at < keys.length && keys[at] <= end; at++) {
      const level = places[order[at]][1 - axis];
      if (level >= low && level <= high && test(order[at])) return true;
    }
    return false;
  }
}
