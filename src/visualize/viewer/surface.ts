import {
  BufferAttribute,
  BufferGeometry,
  DataTexture,
  type Intersection,
  LineBasicMaterial,
  LineSegments,
  type Material,
  Mesh,
  MeshPhongMaterial,
  SRGBColorSpace,
} from 'three';
import { range } from '../../core/collections';
import { type Vector3, vectorAt } from '../../math/vector';
import type { Colour } from '../colours';
import { type Legend, paletteOf, placeInPalette, scalarsOf, scalarValues } from '../scalars';
import type { SampledField, Sheet } from './scene-data';

const INK = 0x10151c;
export const CAD_EDGE = { color: INK, linewidth: 1.5 };
/** For a part that lacks the field shown. */
const NEUTRAL: Colour = [190, 196, 204];
/** Faces are pushed back a little, so that the edges on them stay whole. */
export const BEHIND_EDGES = { polygonOffset: true, polygonOffsetFactor: 1.5, polygonOffsetUnits: 2 };

/** A displacement, with the change that it makes to the normals, both for a factor of 1. */
interface Motion {
  readonly displacements: Float32Array;
  readonly turns: Float32Array;
}

/** A sheet as three.js objects, which can be coloured and deformed. */
export class Surface {
  readonly mesh: Mesh<BufferGeometry, MeshPhongMaterial>;
  readonly elementEdges: LineSegments<BufferGeometry, LineBasicMaterial>;
  /** The vertices as they are drawn. */
  readonly positions: BufferAttribute;
  private readonly normals: BufferAttribute;
  private readonly rest: BufferAttribute;
  private fields: SampledField[];
  private motion?: Motion;
  private values?: Float64Array;

  constructor(private readonly data: Sheet) {
    this.positions = new BufferAttribute(data.positions.slice(), 3);
    this.normals = new BufferAttribute(data.normals.slice(), 3);
    this.rest = new BufferAttribute(data.positions, 3);
    this.fields = [...data.fields];
    const places = new BufferAttribute(new Float32Array(2 * this.positions.count), 2);
    this.mesh = new Mesh(
      this.geometryOf(data.triangles).setAttribute('uv', places),
      new MeshPhongMaterial({ specular: 0x0c0c0c, ...BEHIND_EDGES }),
    );
    this.elementEdges = new LineSegments(
      this.geometryOf(data.elementEdges),
      new LineBasicMaterial({ color: INK, transparent: true, opacity: 0.42 }),
    );
  }

  /** Triangles or lines that move with the sheet's vertices. */
  geometryOf(indices: Uint32Array): BufferGeometry {
    return indexed(this.positions, indices)
      .setAttribute('normal', this.normals)
      .setAttribute('rest', this.rest);
  }

  /** Normals turn as the triangles do under `typicalFactor`, and in proportion under other factors. */
  setSolution(index: number, typicalFactor: number): void {
    this.fields = [...(this.data.solutions[index] ?? []), ...this.data.fields];
    const displacements = displacementsAmong(this.fields);
    if (displacements === this.motion?.displacements) return;
    this.motion = displacements && { displacements, turns: turnsOf(this.data, displacements, typicalFactor) };
  }

  /** Frees such a geometry, and keeps the buffers that it shares with the sheet. */
  release(geometry: BufferGeometry): void {
    if (geometry.getAttribute('position') === this.positions) geometry.attributes = {};
    geometry.dispose();
  }

  /** The first vertex with a painted value, if there is one. */
  vertexWith(value: number): number | undefined {
    const vertex = this.values?.indexOf(value) ?? -1;
    return vertex < 0 ? undefined : vertex;
  }

  /** A scalar of the present solution, if the sheet has it. */
  find(name: string) {
    const scalar = scalarsOf(this.fields).find((candidate) => candidate.name === name);
    return scalar && { scalar, sheet: this.data, values: scalarValues(scalar, scalar.field.samples) };
  }

  /** The palette is a texture, so that values are interpolated across a triangle, and not colours. */
  paint(legend?: Legend): void {
    const { material, geometry } = this.mesh;
    this.values = legend && this.find(legend.field)?.values;
    material.map?.dispose();
    material.map = textureOf(legend && this.values ? paletteOf(legend) : [NEUTRAL]);
    if (!legend) return;
    const places = geometry.getAttribute('uv');
    this.values?.forEach((value, vertex) => places.setX(vertex, placeInPalette(legend, value)));
    places.needsUpdate = true;
  }

  deform(factor: number): void {
    const { data, motion, positions, normals } = this;
    for (let index = 0; index < data.positions.length; index++) {
      positions.array[index] = data.positions[index] + (motion ? factor * motion.displacements[index] : 0);
      normals.array[index] = data.normals[index] + (motion ? factor * motion.turns[index] : 0);
    }
    positions.needsUpdate = normals.needsUpdate = true;
    this.mesh.geometry.boundingSphere = null;
  }

  /** Where a point of the drawn triangles lies when undeformed, and the value painted there. */
  read({ face, barycoord }: Intersection): { point: Vector3; value: number | null } {
    const blend = (at: (vertex: number) => number) =>
      face && barycoord
        ? barycoord.x * at(face.a) + barycoord.y * at(face.b) + barycoord.z * at(face.c)
        : NaN;
    const { values, data } = this;
    const coordinates = range(3).map((axis) => blend((vertex) => data.positions[3 * vertex + axis]));
    return { point: vectorAt(coordinates, 0), value: values ? blend((vertex) => values[vertex]) : null };
  }

  dispose(): void {
    this.mesh.material.map?.dispose();
    [this.mesh, this.elementEdges].forEach(discard);
  }
}

export function displacementsAmong(fields: readonly SampledField[]): Float32Array | undefined {
  return fields.find(({ name }) => name === 'displacement')?.samples;
}

/** Takes an object out of the scene, and frees its graphics memory. */
export function discard(
  object: Mesh<BufferGeometry, Material> | LineSegments<BufferGeometry, Material>,
): void {
  object.removeFromParent();
  object.geometry.dispose();
  object.material.dispose();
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
  { positions, triangles }: Sheet,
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
