import {
  BufferAttribute,
  BufferGeometry,
  DataTexture,
  DoubleSide,
  Group,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  MeshPhongMaterial,
  type Raycaster,
  SRGBColorSpace,
} from 'three';
import { LineMaterial } from 'three/addons/lines/LineMaterial.js';
import { LineSegments2 } from 'three/addons/lines/LineSegments2.js';
import { LineSegmentsGeometry } from 'three/addons/lines/LineSegmentsGeometry.js';
import { subtract, type Vector3 } from '../../math/vector';
import type { Colour } from '../colours';
import { type Legend, paletteOf, placeInPalette } from '../scalars';
import type { PartData, SampledField } from './scene-data';

const INK = 0x10151c;
/** For a part that lacks the field shown. */
const NEUTRAL: Colour = [190, 196, 204];

/** A displacement, with the change that it makes to the normals, both for a factor of 1. */
interface Motion {
  readonly displacements: Float32Array;
  readonly turns: Float32Array;
}

/** One part as three.js objects. */
export class Part {
  readonly object = new Group();
  private readonly positions: BufferAttribute;
  private readonly normals: BufferAttribute;
  private readonly surface: Mesh<BufferGeometry, MeshPhongMaterial>;
  private readonly elementEdges: LineSegments<BufferGeometry, LineBasicMaterial>;
  private readonly cadEdges: LineSegments2;
  private readonly cadSegments: Float32Array;
  private motion?: Motion;
  private values?: Float64Array;

  /** `origin` is the point of the model that the scene is built around. */
  constructor(
    readonly data: PartData,
    origin: Vector3,
  ) {
    this.positions = new BufferAttribute(data.positions.slice(), 3);
    this.normals = new BufferAttribute(data.normals.slice(), 3);
    const places = new BufferAttribute(new Float32Array(2 * this.positions.count), 2);
    this.surface = new Mesh(
      indexed(this.positions, data.triangles).setAttribute('normal', this.normals).setAttribute('uv', places),
      new MeshPhongMaterial({
        side: DoubleSide,
        specular: 0x0c0c0c,
        // Pushed back a little, so that the edges on it stay whole.
        polygonOffset: true,
        polygonOffsetFactor: 1.5,
        polygonOffsetUnits: 2,
      }),
    );
    this.elementEdges = new LineSegments(
      indexed(this.positions, data.elementEdges),
      new LineBasicMaterial({ color: INK, transparent: true, opacity: 0.42 }),
    );
    this.cadSegments = new Float32Array(3 * data.cadEdges.length);
    this.cadEdges = new LineSegments2(
      new LineSegmentsGeometry().setPositions(this.cadSegments),
      new LineMaterial({ color: INK, linewidth: 1.5 }),
    );
    this.object.add(this.surface, this.elementEdges, this.cadEdges);
    this.object.position.set(...subtract(data.centre, origin));
    // Bounds change with every deformation.
    this.object.children.forEach((child) => (child.frustumCulled = false));
  }

  /** A part with fewer modes than the one asked for has only its volume's fields. */
  fieldsIn(mode: number): SampledField[] {
    const { solutions, frequencies, fields } = this.data;
    return [...(solutions[frequencies.length > 0 ? mode - 1 : 0] ?? []), ...fields];
  }

  displacementsIn(mode: number): Float32Array | undefined {
    return this.fieldsIn(mode).find(({ name }) => name === 'displacement')?.samples;
  }

  /** The palette is a texture, so that values are interpolated across a triangle, and not colours. */
  paint(field?: { legend: Legend; values: Float64Array }): void {
    const { material, geometry } = this.surface;
    material.map?.dispose();
    material.map = textureOf(field ? paletteOf(field.legend) : [NEUTRAL]);
    const places = geometry.getAttribute('uv');
    field?.values.forEach((value, vertex) => places.setX(vertex, placeInPalette(field.legend, value)));
    places.needsUpdate = true;
    this.values = field?.values;
  }

  showElements(isShown: boolean): void {
    this.elementEdges.visible = isShown;
  }

  /** Normals turn as the triangles do under `typicalFactor`, and in proportion under other factors. */
  setMode(mode: number, typicalFactor: number): void {
    const displacements = this.displacementsIn(mode);
    if (displacements === this.motion?.displacements) return;
    this.motion = displacements && { displacements, turns: turnsOf(this.data, displacements, typicalFactor) };
  }

  deform(factor: number): void {
    const { data, motion, positions, normals, cadSegments } = this;
    for (let index = 0; index < data.positions.length; index++) {
      positions.array[index] = data.positions[index] + (motion ? factor * motion.displacements[index] : 0);
      normals.array[index] = data.normals[index] + (motion ? factor * motion.turns[index] : 0);
    }
    data.cadEdges.forEach((vertex, end) =>
      cadSegments.set(positions.array.subarray(3 * vertex, 3 * vertex + 3), 3 * end),
    );
    for (const attribute of [positions, normals, this.cadEdges.geometry.getAttribute('instanceStart')]) {
      attribute.needsUpdate = true;
    }
    this.surface.geometry.boundingSphere = null;
  }

  /** The vertices as they are drawn, relative to `object.position`. */
  get vertices(): BufferAttribute {
    return this.positions;
  }

  /** Where a ray first meets the part, with the value there if the part has the field. */
  pick(ray: Raycaster): { distance: number; value: number | null } | undefined {
    const [hit] = ray.intersectObject(this.surface);
    if (!hit?.face || !hit.barycoord) return undefined;
    const { face, barycoord, distance } = hit;
    const { values } = this;
    if (!values) return { distance, value: null };
    return {
      distance,
      value: barycoord.x * values[face.a] + barycoord.y * values[face.b] + barycoord.z * values[face.c],
    };
  }

  dispose(): void {
    this.surface.material.map?.dispose();
    for (const { geometry, material } of [this.surface, this.elementEdges, this.cadEdges]) {
      geometry.dispose();
      material.dispose();
    }
  }
}

function indexed(positions: BufferAttribute, indices: Uint32Array): BufferGeometry {
  return new BufferGeometry().setAttribute('position', positions).setIndex(new BufferAttribute(indices, 1));
}

function textureOf(palette: readonly Colour[]): DataTexture {
  const texture = new DataTexture(
    Uint8Array.from(palette.flatMap((colour) => [...colour, 255])),
    palette.length,
    1,
  );
  texture.colorSpace = SRGBColorSpace;
  texture.needsUpdate = true;
  return texture;
}

function turnsOf(
  { positions, triangles }: PartData,
  displacements: Float32Array,
  typicalFactor: number,
): Float32Array {
  const [before, after] = [0, typicalFactor].map((factor) => {
    const moved = positions.map((x, index) => x + factor * displacements[index]);
    const geometry = indexed(new BufferAttribute(moved, 3), triangles);
    geometry.computeVertexNormals();
    return geometry.getAttribute('normal').array;
  });
  return positions.map((_, index) => (after[index] - before[index]) / typicalFactor);
}
