import { LineMaterial, type LineMaterialParameters } from 'three/addons/lines/LineMaterial.js';
import { LineSegments2 } from 'three/addons/lines/LineSegments2.js';
import { LineSegmentsGeometry } from 'three/addons/lines/LineSegmentsGeometry.js';
import { between, type Vector3, vectorAt } from '../../math/vector';
import type { Clipper } from './clipping';

/** Lines more than a pixel wide. */
export class Strokes {
  readonly object: LineSegments2;
  private readonly drawn: Float32Array;

  /** `rest` has both ends of each segment. */
  constructor(
    private readonly rest: Float32Array,
    style: LineMaterialParameters,
  ) {
    this.drawn = rest.slice();
    this.object = new LineSegments2(
      new LineSegmentsGeometry().setPositions(this.drawn),
      new LineMaterial(style),
    );
  }

  /** Moves each end, and keeps what a clipper leaves. */
  draw(placeOf: (end: number) => Vector3, clipper?: Clipper): void {
    let count = 0;
    for (let end = 0; 3 * end < this.rest.length; end += 2) {
      const [first, last] = [end, end + 1].map((at) => clipper?.heightOf(vectorAt(this.rest, at)) ?? 0);
      if (first > 0 && last > 0) continue;
      const [from, to] = [placeOf(end), placeOf(end + 1)];
      const crossing = between(from, to, first / (first - last));
      this.drawn.set(first > 0 ? crossing : from, 6 * count);
      this.drawn.set(last > 0 ? crossing : to, 6 * count + 3);
      count++;
    }
    this.object.geometry.instanceCount = count;
    this.object.geometry.getAttribute('instanceStart').needsUpdate = true;
  }
}
