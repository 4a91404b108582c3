import { between } from '../../math/vector';
import { intervalOf, type QuadMesh, type Side, type Vertex } from './mesh';
import type { Position } from './track';

/** A step that gains this much is repeated at once. */
const URGENT_GAIN = 2;
const MOST_STEPS = 8;
/** A vertex this close to a knot, as a fraction of its step, moves onto it. */
const KNOT_ATTRACTION = 0.5;

/**
 * One round of a pattern search: each vertex steps a fraction of the way towards a neighbour, if that
 * lowers the distortion. Steps along the mesh's own sides suit a thin wall as well as a square.
 */
export function smooth(mesh: QuadMesh, vertices: Iterable<Vertex>, fraction: number): void {
  for (const vertex of vertices) {
    if (vertex.isFixed) continue;
    for (const side of sidesAt(vertex)) {
      for (let steps = 0; steps < MOST_STEPS; steps++) {
        if (mesh.moveIfBetter(vertex, stepAlong(vertex, side, fraction)) < URGENT_GAIN) break;
      }
    }
  }
}

/** One side to each neighbour that a vertex may move towards. */
function sidesAt(vertex: Vertex): Side[] {
  const sides: Side[] = [];
  for (const quad of vertex.quads) {
    for (const side of quad.sides) {
      const isWay = vertex.track
        ? side.guide?.isForward && (side.start === vertex || side.end === vertex)
        : side.start === vertex;
      if (isWay) sides.push(side);
    }
  }
  return sides;
}

function stepAlong({ position }: Vertex, side: Side, fraction: number): Position {
  const { guide, start, end } = side;
  if (!guide) return { point: between(position.point, end.position.point, fraction), parameter: 0 };
  const [from, to] = intervalOf(side, guide);
  const step = fraction * (to - from);
  return guide.track.positionAt(
    start.position === position ? from + step : to - step,
    KNOT_ATTRACTION * step,
  );
}
