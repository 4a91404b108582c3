import {
  ConeGeometry,
  CylinderGeometry,
  Mesh,
  MeshPhongMaterial,
  SphereGeometry,
  Triangle,
  Vector3,
  type BufferGeometry,
} from 'three';
import { leastBy, sum } from '../../core/collections';
import { type Vector3 as Coordinates, vectorAt } from '../../math/vector';
import type { PartData } from './scene-data';

/** Something drawn on a part, such as a support or a load. */
export interface Mark {
  /** The index of the part in the scene; by default 0. */
  readonly part?: number;
  /** As in CSS, such as `'#e8590c'`. */
  readonly colour: string;
  /** Ids of faces to colour. */
  readonly faces?: readonly number[];
  /** Draws an arrow on each of those faces. */
  readonly arrow?: Coordinates | 'inward' | 'outward';
  /** Points to pin, in mm. */
  readonly points?: readonly Coordinates[];
}

export type Glyph = Mesh<BufferGeometry, MeshPhongMaterial>;

/** As fractions of the part's diagonal. */
const ARROW_LENGTH = 0.14;
const PIN_RADIUS = 0.009;

/** The ids of the triangles on some faces. */
export function trianglesOn({ faceIds }: PartData, faces: readonly number[]): number[] {
  return [...faceIds.keys()].filter((triangle) => faces.includes(faceIds[triangle]));
}

/** The arrows and pins of a mark, placed from the part's centre. */
export function glyphsOf(
  part: PartData,
  { colour, faces = [], arrow, points = [] }: Mark,
  diagonal: number,
): Glyph[] {
  const pins = points.map((point) => {
    const { x, y, z } = new Vector3(...point).sub(new Vector3(...part.centre));
    return new SphereGeometry(PIN_RADIUS * diagonal).translate(x, y, z);
  });
  const arrows = arrow ? faces.flatMap((face) => arrowOn(part, face, arrow, ARROW_LENGTH * diagonal)) : [];
  return [...pins, ...arrows].map((geometry) => new Mesh(geometry, new MeshPhongMaterial({ color: colour })));
}

/** It stands outside the part, so its tip is on the face if it points inward, and else its tail is. */
function arrowOn(
  part: PartData,
  face: number,
  arrow: NonNullable<Mark['arrow']>,
  length: number,
): BufferGeometry[] {
  const middle = middleOf(part, face);
  if (!middle) return [];
  const { point, normal } = middle;
  const direction =
    typeof arrow === 'string'
      ? normal.clone().multiplyScalar(arrow === 'inward' ? -1 : 1)
      : new Vector3(...arrow);
  if (!(direction.length() > 0)) return [];
  const outwardness = direction.normalize().dot(normal);
  const headRadius = 0.1 * length;
  const { x, y, z } = point
    .addScaledVector(direction, outwardness < -0.1 ? -length : 0)
    .addScaledVector(normal, headRadius * (1 - Math.abs(outwardness)));
  return [
    new CylinderGeometry(0.3 * headRadius, 0.3 * headRadius, 0.7 * length).translate(0, 0.35 * length, 0),
    new ConeGeometry(headRadius, 0.3 * length).translate(0, 0.85 * length, 0),
  ].map((geometry) =>
    geometry
      .rotateX(Math.PI / 2)
      .lookAt(direction)
      .translate(x, y, z),
  );
}

/** The point of a face that is nearest to its centroid. */
function middleOf(part: PartData, face: number): { point: Vector3; normal: Vector3 } | undefined {
  const cornerAt = (vertex: number) => new Vector3().fromArray(part.positions, 3 * vertex);
  const triangles = trianglesOn(part, [face])
    .map((triangle) => new Triangle(...vectorAt(part.triangles, triangle).map(cornerAt)))
    .filter((triangle) => triangle.getArea() > 0);
  if (triangles.length === 0) return undefined;
  const centroid = triangles
    .reduce(
      (total, triangle) => total.addScaledVector(triangle.getMidpoint(new Vector3()), triangle.getArea()),
      new Vector3(),
    )
    .divideScalar(sum(triangles.map((triangle) => triangle.getArea())));
  const footOn = (triangle: Triangle) => triangle.closestPointToPoint(centroid, new Vector3());
  const nearest = leastBy(triangles, (triangle) => footOn(triangle).distanceTo(centroid));
  return { point: footOn(nearest), normal: nearest.getNormal(new Vector3()) };
}
