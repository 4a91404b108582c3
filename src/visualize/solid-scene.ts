import { boundingBox } from '../brep/measure';
import type { Body } from '../brep/shape';
import { millimetresPer } from '../brep/units';
import type { Task } from '../core/task';
import { centreOf, diagonalOf } from '../math/box';
import { scale, subtract, type Vector3, vectorAt } from '../math/vector';
import { triangleOf } from '../mesh/triangle-mesh';
import { tessellate } from '../meshing/tessellation';
import { smoothNormals } from './smooth-normals';
import type { SceneData } from './viewer/scene-data';

/** As a fraction of the diagonal. A point picked on the triangles is then near enough to the solid to be probed. */
const TOLERANCE = 3e-4;
const ANGLE = Math.PI / 12;

/** A solid before it has a volume, with the ids of its faces. */
export async function solidSceneOf(solid: Body, task?: Task): Promise<SceneData> {
  const box = boundingBox(solid);
  const mesh = await tessellate(solid, { tolerance: TOLERANCE * diagonalOf(box), angle: ANGLE }, task);
  const normalOn = smoothNormals(mesh);

  // Faces are shaded apart, so a vertex is repeated for each face around it.
  const vertices: { point: Vector3; normal: Vector3 }[] = [];
  const copies: Map<number, number>[] = [];
  const triangles = Uint32Array.from(mesh.triangles, (vertex, side) => {
    const face = mesh.faceIds[triangleOf(side)];
    const point = vectorAt(mesh.positions, vertex);
    const byFace = (copies[vertex] ??= new Map());
    const copy = byFace.get(face) ?? vertices.push({ point, normal: normalOn[face](point) }) - 1;
    byFace.set(face, copy);
    return copy;
  });

  const [centre, millimetres] = [centreOf(box), millimetresPer(solid.unit)];
  const part = {
    name: solid.name,
    isPlanar: false,
    figures: null,
    centre: scale(centre, millimetres),
    positions: Float32Array.from(
      vertices.flatMap(({ point }) => scale(subtract(point, centre), millimetres)),
    ),
    normals: Float32Array.from(vertices.flatMap(({ normal }) => normal)),
    triangles,
    faceIds: mesh.faceIds,
    elementEdges: new Uint32Array(),
    cadEdges: Uint32Array.from(mesh.segments, (vertex) => [...(copies[vertex]?.values() ?? [0])][0]),
    flaws: [],
    fields: [],
    solutions: [],
    frequencies: [],
  };
  return { parts: [part], field: '', mode: 1, deformation: 0 };
}
