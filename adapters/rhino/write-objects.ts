import type { Brep, Mesh, RhinoModule } from 'rhino3dm';
import type { Result } from '../../src/analysis/result';
import { solidFromPatches } from '../../src/brep/patches';
import type { Solid } from '../../src/brep/solid';
import { TrivarError } from '../../src/core/error';
import { vectorAt } from '../../src/math/vector';
import { type DisplayMesh, displayMesh } from '../../src/visualize/display-mesh';
import {
  isResult,
  listOf,
  offsetsOf,
  solidsOf,
  type Subject,
  type ViewOptions,
  volumeOf,
} from '../../src/visualize/subject';
import { type SurfaceMesh, surfaceMesh } from '../../src/visualize/surface-mesh';
import type { Volume } from '../../src/volume/volume';
import { defectOf, encode, Host } from './host';
import { brepBytes } from './write-brep';

/**
 * A result as one coloured mesh, whose user strings `field`, `unit`, `min` and `max` are its legend;
 * a volume as `toRhinoBreps` gives it. The objects are the caller's to delete.
 */
export function toRhino(rhino: RhinoModule, subject: Result, options?: ViewOptions): Mesh;
export function toRhino(rhino: RhinoModule, subject: Volume, options?: ViewOptions): Brep[];
export function toRhino(rhino: RhinoModule, subject: Subject, options?: ViewOptions): Mesh | Brep[];
export function toRhino(rhino: RhinoModule, subject: Subject, options: ViewOptions = {}): Mesh | Brep[] {
  return Host.run(rhino, (host) => {
    const [first, ...others] = listOf(subject);
    if (others.length > 0) throw new TrivarError('invalid-argument', 'Give one volume or result at a time.');
    if (!isResult(first)) return toRhinoBreps(rhino, first, options);
    return host.handOver(colouredMesh(host, displayMesh(first, options)));
  });
}

/** Each block as a closed NURBS Brep with render meshes; in the plane, as a Brep of one face. */
export function toRhinoBreps(
  rhino: RhinoModule,
  subjects: Subject | readonly Subject[],
  options: ViewOptions = {},
): Brep[] {
  return Host.run(rhino, (host) =>
    listOf(subjects)
      .flatMap((subject) => shellsOf(subject, options))
      .map((shell) => brepOf(host, shell))
      .map((brep) => host.handOver(brep)),
  );
}

/** The faces of each block, joined. A planar block is one face, and so is not closed. */
export function shellsOf(subject: Subject, options: ViewOptions): Solid[] {
  const volume = volumeOf(subject);
  const { kind, name, unit } = volume.shape;
  if (kind !== 'region') return solidsOf(subject, options);
  const patches = volume.patches(offsetsOf(subject, options));
  return patches.map((patch, index) =>
    solidFromPatches([patch], { name: patches.length > 1 ? `${name} block ${index}` : name, unit }),
  );
}

export function brepOf(host: Host, shell: Solid): Brep {
  const meshes = shell.faces.map(({ surface }) =>
    Host.run(host.rhino, (scratch) => encode(plainMesh(scratch, surfaceMesh(surface.nurbs)))),
  );
  const bytes = brepBytes(
    shell,
    meshes.map((mesh) => mesh.bytes),
  );
  const brep = host.decode({ versions: meshes[0].versions, bytes }, host.rhino.Brep);
  const defect = defectOf(brep);
  if (defect === null) return brep;
  throw new TrivarError('invalid-geometry', `Rhino does not accept "${shell.name}" as a Brep: ${defect}`);
}

export function colouredMesh(host: Host, display: DisplayMesh): Mesh {
  const mesh = plainMesh(host, display);
  const colours = host.hold(mesh.vertexColors());
  for (let vertex = 0; vertex < display.values.length; vertex++) {
    colours.add(...vectorAt(display.colours, vertex));
  }
  for (const key of ['field', 'unit', 'min', 'max'] as const) {
    mesh.setUserString(key, String(display.legend[key]));
  }
  return mesh;
}

function plainMesh(host: Host, { positions, normals, triangles }: SurfaceMesh): Mesh {
  const mesh = host.hold(new host.rhino.Mesh());
  const vertexList = host.hold(mesh.vertices());
  const normalList = host.hold(mesh.normals());
  const faceList = host.hold(mesh.faces());
  vertexList.useDoublePrecisionVertices = true;
  for (let vertex = 0; 3 * vertex < positions.length; vertex++) {
    vertexList.addPoint3d(...vectorAt(positions, vertex));
    normalList.add(...vectorAt(normals, vertex));
  }
  for (let triangle = 0; 3 * triangle < triangles.length; triangle++) {
    faceList.addTriFace(...vectorAt(triangles, triangle));
  }
  return mesh;
}
