import type { Field } from '../analysis/fields';
import { scaledJacobian } from '../bezier/certificate';
import { type BezierMesh, elementMap } from '../bezier/mesh';
import { frameAt } from '../spline/evaluate';
import { TrimmedVolume } from '../volume/trimmed/volume';
import { isResult, type Subject, volumeOf } from './subject';

const USUAL_FIELDS = { static: 'vonMises', modal: 'displacement', heat: 'temperature' };
/** Where a tangent vanishes, the scaled Jacobian is taken this fraction of the way to the element's centre. */
const COLLAPSED_INSET = 1e-3;

/** What is shown unless a field is asked for. */
export function usualFieldOf(subject: Subject): string {
  return isResult(subject) ? USUAL_FIELDS[subject.analysis] : patchNameOf(subject);
}

/** The fields of a subject's result, if it has one. */
export function resultFieldsOf(subject: Subject, mode?: number): Field[] {
  return isResult(subject) ? subject.fieldNames.map((name) => subject.field(name, { mode })) : [];
}

/** What `Element.patch` means in a subject's volume. */
export function patchNameOf(subject: Subject): 'block' | 'level' {
  return volumeOf(subject) instanceof TrimmedVolume ? 'level' : 'block';
}

/** The fields of the volume itself. The elements of a trimmed one are all boxes, so it has no Jacobian to show. */
export function volumeFieldsOf(subject: Subject): Field[] {
  const mesh = volumeOf(subject).extract();
  const name = patchNameOf(subject);
  const patch: Field = {
    name,
    unit: '',
    components: [name],
    at: (element) => [mesh.elements[element].patch],
  };
  if (name === 'level') return [patch];
  return [
    patch,
    { name: 'scaledJacobian', unit: '', components: ['scaledJacobian'], at: scaledJacobianIn(mesh) },
  ];
}

function scaledJacobianIn(mesh: BezierMesh): Field['at'] {
  let last = { element: 0, map: elementMap(mesh, 0) };
  return (element, local) => {
    if (last.element !== element) last = { element, map: elementMap(mesh, element) };
    const inside = local.map((t) => t + COLLAPSED_INSET * (0.5 - t));
    return [scaledJacobian(frameAt(last.map, local)) ?? scaledJacobian(frameAt(last.map, inside)) ?? 0];
  };
}
