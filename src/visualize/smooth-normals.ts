import { groupBy, range } from '../core/collections';
import {
  addScaled,
  angleBetween,
  cross,
  distance,
  norm,
  normalize,
  ORIGIN,
  subtract,
  type Vector3,
} from '../math/vector';
import { TriangleLocator } from '../mesh/triangle-locator';
import {
  areaVector,
  cornersOf,
  pickTriangles,
  type TriangleMesh,
  type Triangles,
} from '../mesh/triangle-mesh';

/** Unit normals that differ by less than this look the same. */
const SAME_SHADE = 1e-3;

/** For each face of a mesh, the unit normal at a point on it: smooth within the face, and owing nothing to others. */
export function smoothNormals(mesh: TriangleMesh): ((point: Vector3) => Vector3)[] {
  const byFace: ((point: Vector3) => Vector3)[] = [];
  for (const [face, triangles] of groupBy(mesh.faceIds.keys(), (triangle) => mesh.faceIds[triangle])) {
    byFace[face] = interpolatedNormals(pickTriangles(mesh, triangles));
  }
  return byFace;
}

function interpolatedNormals(face: Triangles): (point: Vector3) => Vector3 {
  const normals = vertexNormals(face);
  if (normals.every((normal) => distance(normal, normals[0]) < SAME_SHADE)) return () => normals[0];
  const locator = new TriangleLocator(face);
  return (point) => {
    const { triangle } = locator.closest(point);
    const arms = cornersOf(face, triangle).map((corner) => subtract(corner, point));
    const areas = range(3).map((corner) => norm(cross(arms[(corner + 1) % 3], arms[(corner + 2) % 3])));
    const weights = areas.some((area) => area > 0) ? areas : [1, 1, 1];
    return normalize(
      weights.reduce(
        (total, weight, corner) => addScaled(total, normals[face.triangles[3 * triangle + corner]], weight),
        ORIGIN,
      ),
    );
  };
}

/** Weighted by angle (Thürmer and Wüthrich 1998), and by area too, since a sliver may face anywhere. */
function vertexNormals(mesh: Triangles): Vector3[] {
  const totals = range(mesh.positions.length / 3).map(() => ORIGIN);
  for (const triangle of range(mesh.triangles.length / 3)) {
    const [corners, area] = [cornersOf(mesh, triangle), areaVector(mesh, triangle)];
    corners.forEach((corner, at) => {
      const [next, last] = [1, 2].map((step) => subtract(corners[(at + step) % 3], corner));
      const vertex = mesh.triangles[3 * triangle + at];
      totals[vertex] = addScaled(totals[vertex], area, angleBetween(next, last));
    });
  }
  return totals.map(normalize);
}
