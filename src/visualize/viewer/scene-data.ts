import type { Vector3 } from '../../math/vector';
import type { FieldDescription } from '../scalars';

/** All that a viewer shows, as plain data. Lengths are in millimetres, whatever the parts' own units. */
export interface SceneData {
  readonly parts: readonly PartData[];
  /** The view to start with. */
  readonly field: string;
  readonly mode: number;
  readonly deformation: number | 'auto';
}

export interface PartData {
  readonly name: string;
  readonly isPlanar: boolean;
  readonly figures: Figures;
  /** `positions` are taken from here, so that single precision serves a part far from the origin. */
  readonly centre: Vector3;
  readonly positions: Float32Array;
  readonly normals: Float32Array;
  readonly triangles: Uint32Array;
  /** For each triangle, the id of the solid's face that it lies on; -1 in the plane. */
  readonly faceIds: Int32Array;
  readonly elementEdges: Uint32Array;
  readonly cadEdges: Uint32Array;
  /** The fields of the volume itself. */
  readonly fields: readonly SampledField[];
  /** The fields of each mode, or of the one solution; empty for a bare volume. */
  readonly solutions: readonly (readonly SampledField[])[];
  /** In Hz, one for each mode. */
  readonly frequencies: readonly number[];
}

export interface SampledField extends FieldDescription {
  /** All components, at one vertex after another. */
  readonly samples: Float32Array;
}

export interface Figures {
  readonly method: string;
  readonly certified: boolean;
  readonly minScaledJacobian: number;
  readonly elements: number;
  readonly degree: number;
  readonly unknowns: number | null;
  readonly estimatedError: number | null;
  readonly warnings: readonly string[];
}
