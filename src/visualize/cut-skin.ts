import type { Field } from '../analysis/fields';
import { triangleOfCut } from '../bezier/boundary-rule';
import { type BezierMesh, elementMap } from '../bezier/mesh';
import { range } from '../core/collections';
import { type Affine, mapPoint } from '../math/affine';
import { add, addScaled, cross, dot, normalize, ORIGIN, type Vector3 } from '../math/vector';
import { lengthForPieces } from '../mesh/bisection';
import { frameAt } from '../spline/evaluate';
import type { TrimmedVolume } from '../volume/trimmed/volume';
import { CutSurface } from './cut-surface';
import type { Skin, SkinOptions } from './outline';
import { smoothNormals } from './smooth-normals';

/** Large triangles are divided into about this many in all, so that fields and deformations look smooth. */
const TRIANGLES_FOR_FIELDS = 60_000;
/** No side is halved that is shorter than this share of its element. No simple fraction, which rounding could tip. */
const SHORTEST_HALVED = 0.2171;

/** The solid's own boundary, as the cut elements hold it. Edges of elements are where the grid crosses it. */
export function cutSkinOf(volume: TrimmedVolume, { offsets, share = 1 }: SkinOptions): Skin {
  const mesh = volume.extract();
  const cuts = mesh.elements.flatMap(({ cut }, element) => (cut ? [{ cut, element }] : []));
  const longest = Math.max(SHORTEST_HALVED, lengthForPieces(trianglesOf(mesh), share * TRIANGLES_FOR_FIELDS));
  let vertexCount = 0;
  const parts = cuts.map(({ cut, element }) => {
    const surface = new CutSurface(cut, longest);
    vertexCount += surface.vertices.length;
    return { element, surface, firstVertex: vertexCount - surface.vertices.length };
  });

  const [positions, normals] = [new Float64Array(3 * vertexCount), new Float64Array(3 * vertexCount)];
  const normalsByFace = smoothNormals(volume.boundary.mesh);
  const moves = offsets && { ...mesh, controlPoints: offsets };
  for (const { element, surface, firstVertex } of parts) {
    const box = volume.hierarchy.leaves[element].map;
    const deform = moves && deformationIn(moves, element, box);
    surface.vertices.forEach(({ local, face }, index) => {
      const point = mapPoint(box, local);
      const resting = { point, normal: normalsByFace[face](point) };
      const moved = deform?.(local, resting) ?? resting;
      positions.set(moved.point, 3 * (firstVertex + index));
      normals.set(moved.normal, 3 * (firstVertex + index));
    });
  }

  const joined = (list: 'triangles' | 'gridLines' | 'cadEdges') =>
    new Uint32Array(parts.flatMap(({ surface, firstVertex }) => surface[list].map((id) => firstVertex + id)));
  const faceIds = parts.flatMap(({ surface: { triangles, vertices } }) =>
    range(triangles.length / 3).map((triangle) => vertices[triangles[3 * triangle]].face),
  );
  const sample = (field: Field) => {
    const width = field.components.length;
    const values = new Float64Array(width * vertexCount);
    for (const { element, surface, firstVertex } of parts) {
      surface.vertices.forEach(({ local }, index) => {
        values.set(field.at(element, local), width * (firstVertex + index));
      });
    }
    return values;
  };
  return {
    positions,
    normals,
    triangles: joined('triangles'),
    faceIds: new Int32Array(faceIds),
    elementEdges: joined('gridLines'),
    cadEdges: joined('cadEdges'),
    sample,
  };
}

function* trianglesOf({ elements }: BezierMesh): Generator<Vector3[]> {
  for (const { cut } of elements) {
    if (cut) yield* range(cut.faceIds.length).map((triangle) => triangleOfCut(cut, triangle));
  }
}

interface SurfacePoint {
  readonly point: Vector3;
  readonly normal: Vector3;
}

/** Normals turn by Nanson's formula. `moves` is the mesh with offsets for control points. */
function deformationIn(moves: BezierMesh, element: number, { axes }: Affine) {
  const displacement = elementMap(moves, element);
  return (local: Vector3, { point, normal }: SurfacePoint): SurfacePoint => {
    const frame = frameAt(displacement, local);
    const [u, v, w] = axes.map((axis, along) => add(axis, frame.tangents[along]));
    const turned = [cross(v, w), cross(w, u), cross(u, v)].reduce(
      (total, area, along) => addScaled(total, area, dot(normal, axes[along])),
      ORIGIN,
    );
    return { point: add(point, frame.point), normal: normalize(turned) };
  };
}
