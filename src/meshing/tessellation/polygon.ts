import { consecutivePairs, range } from '../../core/collections';
import { add, cross, dot, normalize, ORIGIN, perpendicular, subtract, type Vector3 } from '../../math/vector';
import { clipEars } from './ears';
import { type Place, turn } from './plane';

/** Triangles, as three indices each, for a polygon in space that need be neither convex nor quite flat. */
export function triangulatePolygon(corners: readonly Vector3[]): number[] {
  const spokes = corners.map((corner) => subtract(corner, corners[0]));
  const normal = normalize(
    consecutivePairs(spokes).reduce((total, [a, b]) => add(total, cross(a, b)), ORIGIN),
  );
  const x = perpendicular(normal);
  const y = cross(normal, x);
  const places = spokes.map((spoke): Place => [dot(spoke, x), dot(spoke, y)]);
  // The fan from the first corner is what other programs draw, and on a warped polygon the choice shows.
  const fan = consecutivePairs(range(corners.length).slice(1));
  const isFanValid = fan.every(([b, c]) => turn(places[0], places[b], places[c]) > 0);
  return isFanValid ? fan.flatMap(([b, c]) => [0, b, c]) : clipEars(places, [range(corners.length)]);
}
