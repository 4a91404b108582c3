import { range } from '../../core/collections';
import { between, type Vector3, vectorAt } from '../../math/vector';
import { nextSide } from '../../mesh/triangle-mesh';
import type { Clipper } from './clipping';
import type { Sheet } from './scene-data';
import { Strokes } from './strokes';
import { CAD_EDGE } from './surface';

interface Crossing {
  readonly from: number;
  readonly to: number;
  readonly fraction: number;
}

/** The outline of a section: where the clipping plane meets the skin. */
export class Rim {
  readonly strokes: Strokes;
  private readonly crossings: Crossing[] = [];

  constructor({ positions, triangles }: Sheet, clipper: Clipper) {
    const heights = range(positions.length / 3).map((vertex) =>
      clipper.heightOf(vectorAt(positions, vertex)),
    );
    for (let side = 0; side < triangles.length; side++) {
      const [from, to] = [triangles[side], triangles[nextSide(side)]];
      if (heights[from] > 0 === heights[to] > 0) continue;
      this.crossings.push({ from, to, fraction: heights[from] / (heights[from] - heights[to]) });
    }
    const rest = this.crossings.flatMap((crossing) => placeOf(crossing, positions));
    this.strokes = new Strokes(Float32Array.from(rest), CAD_EDGE);
  }

  /** Follows the skin's vertices. */
  draw(positions: ArrayLike<number>): void {
    this.strokes.draw((end) => placeOf(this.crossings[end], positions));
  }
}

function placeOf({ from, to, fraction }: Crossing, positions: ArrayLike<number>): Vector3 {
  return between(vectorAt(positions, from), vectorAt(positions, to), fraction);
}
