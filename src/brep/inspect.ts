import type { Vector3 } from '../math/vector';
import { pointOnFace } from './locate';
import { faceArea, measureSolid } from './measure';
import type { Solid } from './solid';
import { millimetresPer } from './units';

/** What a solid is made of. Areas and the volume are in mm² and mm³. */
export interface Inspection {
  readonly name: string;
  readonly volume: number;
  readonly area: number;
  readonly faces: readonly {
    readonly id: number;
    readonly name?: string;
    readonly kind: string;
    readonly area: number;
    /** A point on the face, in the solid's own unit, as `faces.at` takes it. */
    readonly point: Vector3;
  }[];
}

export function inspect(solid: Solid): Inspection {
  const factor = millimetresPer(solid.unit);
  const { volume, area } = measureSolid(solid);
  return {
    name: solid.name,
    volume: volume * factor ** 3,
    area: area * factor ** 2,
    faces: solid.faces.map((face, id) => ({
      id,
      name: face.name,
      kind: face.surface.kind,
      area: faceArea(face) * factor ** 2,
      point: pointOnFace(face),
    })),
  };
}
