import type { TopoDS_Shape } from 'opencascade.js';
import { leastBy, range } from '../../src/core/collections';
import { type Box, diagonalOf, distanceToBox } from '../../src/math/box';
import type { Kernel } from './kernel';

/** The gaps that are closed, as fractions of the size of the faces together. The least that does is used. */
const SEWING_TOLERANCES = [1e-6, 1e-5, 1e-4, 1e-3];
/** How many vertices of a shell are tried in telling whether it is inside another. */
const VERTICES_TRIED = 8;
const ON_SURFACE_TOLERANCE = 1e-6;

export interface Sewn {
  /** Closed or not. */
  readonly shells: readonly TopoDS_Shape[];
  /** As a fraction of the size of the faces together. */
  readonly relativeTolerance: number;
  /** What a loose face has become. */
  successorsOf(face: TopoDS_Shape): TopoDS_Shape[];
}

export function isClosed(kernel: Kernel, shell: TopoDS_Shape): boolean {
  return kernel.oc.BRep_Tool.IsClosed_1(shell);
}

/** Joins faces along their borders. */
export function sew(kernel: Kernel, faces: readonly TopoDS_Shape[]): Sewn {
  const size = diagonalOf(boxAround(kernel, kernel.group('Compound', faces)));
  const attempts: (Sewn & { freeEdges: number })[] = [];
  for (const relativeTolerance of SEWING_TOLERANCES) {
    const sewing = kernel.own(
      new kernel.oc.BRepBuilderAPI_Sewing(relativeTolerance * size, true, true, true, false),
    );
    faces.forEach((face) => sewing.Add(face));
    sewing.Perform(kernel.progress());
    const attempt = {
      shells: shellsOf(kernel, kernel.own(sewing.SewedShape())),
      relativeTolerance,
      freeEdges: sewing.NbFreeEdges(),
      successorsOf: (face: TopoDS_Shape) => kernel.find(kernel.own(sewing.Modified(face)), 'FACE'),
    };
    if (attempt.shells.every((shell) => isClosed(kernel, shell))) return attempt;
    attempts.push(attempt);
  }
  return leastBy(attempts, ({ freeEdges }) => freeEdges);
}

/** A face that was joined to no other becomes a shell of its own, which is closed if it is a whole sphere. */
function shellsOf(kernel: Kernel, sewn: TopoDS_Shape): TopoDS_Shape[] {
  if (sewn.IsNull()) return [];
  const type = kernel.typeOf(sewn);
  if (type === 'SHELL') return [sewn];
  if (type === 'FACE') return [kernel.group('Shell', [sewn])];
  return kernel.childrenOf(sewn).flatMap((child) => shellsOf(kernel, child));
}

/** Makes solids of closed shells. A shell directly inside a solid's outer shell is its void. */
export function nestShells(
  kernel: Kernel,
  shells: readonly TopoDS_Shape[],
): { solid: TopoDS_Shape; outer: number }[] {
  if (shells.length === 1) return [{ solid: kernel.group('Solid', shells), outer: 0 }];
  const filled = shells.map((shell) => fill(kernel, shell));
  const indices = range(shells.length);
  const around = filled.map((inner) =>
    indices.filter((at) => filled[at] !== inner && encloses(kernel, filled[at], inner)),
  );
  const isVoid = (at: number) => around[at].length % 2 === 1;
  const parentOf = (at: number) => leastBy(around[at], (other) => -around[other].length);
  return indices
    .filter((at) => !isVoid(at))
    .map((outer) => {
      const voids = indices.filter((at) => isVoid(at) && parentOf(at) === outer);
      const inward = voids.map((at) => kernel.own(filled[at].outward.Reversed()));
      return { solid: kernel.group('Solid', [filled[outer].outward, ...inward]), outer };
    });
}

function fill(kernel: Kernel, shell: TopoDS_Shape) {
  const properties = kernel.own(new kernel.oc.GProp_GProps_1());
  kernel.oc.BRepGProp.VolumeProperties_1(shell, properties, false, false, false);
  const outward = properties.Mass() < 0 ? kernel.own(shell.Reversed()) : shell;
  return { solid: kernel.group('Solid', [outward]), outward, box: boxAround(kernel, shell) };
}

type Filled = ReturnType<typeof fill>;

function encloses(kernel: Kernel, outer: Filled, inner: Filled): boolean {
  const { oc } = kernel;
  const tolerance = ON_SURFACE_TOLERANCE * diagonalOf(outer.box);
  if ([inner.box.min, inner.box.max].some((corner) => distanceToBox(outer.box, corner) > tolerance)) {
    return false;
  }
  const classifier = kernel.own(new oc.BRepClass3d_SolidClassifier_2(outer.solid));
  const vertices = kernel.find(inner.solid, 'VERTEX');
  const stride = Math.ceil(vertices.length / VERTICES_TRIED);
  const states = vertices
    .filter((_, index) => index % stride === 0)
    .map((vertex): unknown => {
      classifier.Perform(kernel.own(oc.BRep_Tool.Pnt(kernel.own(oc.TopoDS.Vertex_1(vertex)))), tolerance);
      return classifier.State();
    });
  return states.includes(oc.TopAbs_State.TopAbs_IN) && !states.includes(oc.TopAbs_State.TopAbs_OUT);
}

function boxAround(kernel: Kernel, shape: TopoDS_Shape): Box {
  const box = kernel.own(new kernel.oc.Bnd_Box_1());
  kernel.oc.BRepBndLib.AddOptimal(shape, box, false, false);
  const [min, max] = [kernel.own(box.CornerMin()), kernel.own(box.CornerMax())];
  return { min: [min.X(), min.Y(), min.Z()], max: [max.X(), max.Y(), max.Z()] };
}
