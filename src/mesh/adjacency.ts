import { nextSide } from './triangle-mesh';

/**
 * For each side of a triangle, the next one between the same two vertices, in a ring. A free side gives
 * itself, and on a closed manifold each side gives its twin.
 */
export function sideRings(triangles: Int32Array): Int32Array {
  const lows = triangles.map((start, side) => Math.min(start, triangles[nextSide(side)]));
  const highs = triangles.map((start, side) => Math.max(start, triangles[nextSide(side)]));
  const compare = (a: number, b: number) => lows[a] - lows[b] || highs[a] - highs[b];
  const order = Array.from(triangles.keys()).sort(compare);
  const rings = new Int32Array(triangles.length);
  let first = 0;
  order.forEach((side, at) => {
    const isLast = at + 1 === order.length || compare(side, order[at + 1]) !== 0;
    rings[side] = order[isLast ? first : at + 1];
    if (isLast) first = at + 1;
  });
  return rings;
}
