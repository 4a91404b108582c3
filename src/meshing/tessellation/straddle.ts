import { maximum } from '../../core/collections';
import { inverse, mapVector } from '../../math/affine';
import { addScaled, AXES, distance, norm, normalize, ORIGIN, scale, vectorAt } from '../../math/vector';
import { areaVector, cornersOf, type TriangleMesh } from '../../mesh/triangle-mesh';

/** What resists a move in any direction, against the pull of the triangles. It keeps vertices from sliding. */
const DAMPING = 0.05;
/** Flat faces outweigh curved ones by this much, and so stay flat. */
const FLAT_WEIGHT = 1e7;
/** A face is flat if no triangle is off by more than this share of what the worst of the solid is. */
const FLAT_SHARE = 1e-6;
/** A vertex moves by at most this share of its shortest side, so that no triangle turns over. */
const MOST_MOVE = 0.25;

/**
 * Chords all lie on the hollow side of a surface, so their errors add up in every integral. This moves each vertex
 * to where its triangles lie as much outside as inside, by least squares, and so takes out the error of second
 * order. `heights` has the mean distance of each triangle outside its face. Gives the new positions, and the
 * greatest move.
 */
export function straddle(mesh: TriangleMesh, heights: readonly number[]) {
  const { triangles, faceIds } = mesh;
  const greatest = maximum(heights.map(Math.abs));
  const curved = new Set(
    faceIds.filter((_, triangle) => Math.abs(heights[triangle]) > FLAT_SHARE * greatest),
  );
  const count = mesh.positions.length / 3;
  const [areas, shortest] = [new Float64Array(count), new Float64Array(count).fill(Infinity)];
  faceIds.forEach((face, triangle) => {
    const area = curved.has(face) ? norm(areaVector(mesh, triangle)) : 0;
    cornersOf(mesh, triangle).forEach((point, at, corners) => {
      const vertex = triangles[3 * triangle + at];
      areas[vertex] += area;
      shortest[vertex] = Math.min(shortest[vertex], distance(point, corners[(at + 1) % 3]));
    });
  });

  // For each vertex, the three rows of Σ w n nᵀ, and then -Σ w h n.
  const systems = new Float64Array(12 * count);
  faceIds.forEach((face, triangle) => {
    const vector = areaVector(mesh, triangle);
    const normal = normalize(vector);
    const factors = [...normal, curved.has(face) ? -heights[triangle] : 0];
    for (const vertex of triangles.subarray(3 * triangle, 3 * triangle + 3)) {
      const weight = curved.has(face) ? norm(vector) / areas[vertex] : FLAT_WEIGHT;
      for (let entry = 0; entry < 12; entry++) {
        systems[12 * vertex + entry] += weight * factors[Math.floor(entry / 3)] * normal[entry % 3];
      }
    }
  });

  const positions = mesh.positions.slice();
  let move = 0;
  for (let vertex = 0; vertex < count; vertex++) {
    const row = (axis: number) => addScaled(vectorAt(systems, 4 * vertex + axis), AXES[axis], DAMPING);
    const pull = scale(vectorAt(systems, 4 * vertex + 3), 1 + DAMPING);
    const shift = mapVector(inverse({ origin: ORIGIN, axes: [row(0), row(1), row(2)] }), pull);
    const length = Math.min(norm(shift), greatest, MOST_MOVE * shortest[vertex]);
    if (!(length > 0)) continue;
    positions.set(addScaled(vectorAt(positions, vertex), normalize(shift), length), 3 * vertex);
    move = Math.max(move, length);
  }
  return { positions, move };
}
