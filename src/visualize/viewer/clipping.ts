import { type Material, Vector4 } from 'three';
import { AXES, scale, type Vector3 } from '../../math/vector';
import type { Clip } from './scene-data';

export interface SidedClip extends Clip {
  /** 1 takes away what lies above the position, and -1 what lies below. */
  readonly side: 1 | -1;
}

/** Clips a part where it lies at rest, so that the same material stays in view however the part moves. */
export class Clipper {
  private readonly plane = new Vector4(0, 0, 0, -1);

  /** `centre` is the point of the model from which positions are taken. */
  constructor(private readonly centre: Vector3) {}

  set(clip: SidedClip | null): void {
    if (clip) {
      const { axis, position, side } = clip;
      this.plane.set(...scale(AXES[axis], side), side * (this.centre[axis] - position));
    } else {
      this.plane.set(0, 0, 0, -1);
    }
  }

  /** Positive where the material is taken away. */
  heightOf([x, y, z]: Vector3): number {
    const { plane } = this;
    return plane.x * x + plane.y * y + plane.z * z + plane.w;
  }

  /** For geometry that has its undeformed positions in the attribute `rest`. */
  apply<Kind extends Material>(material: Kind): Kind {
    material.onBeforeCompile = (shader) => {
      shader.uniforms.clip = { value: this.plane };
      shader.vertexShader = shader.vertexShader.replace(
        'void main() {',
        'attribute vec3 rest; uniform vec4 clip; varying float height; $& height = dot(clip, vec4(rest, 1));',
      );
      shader.fragmentShader = shader.fragmentShader.replace(
        'void main() {',
        'varying float height; $& if (height > 0.0) discard;',
      );
    };
    return material;
  }
}
