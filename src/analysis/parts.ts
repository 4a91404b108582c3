import { typicalVectors } from '../bezier/samples';
import { millimetresPer } from '../brep/units';
import { maximum } from '../core/collections';
import { boxOf, diagonalOf } from '../math/box';
import { norm } from '../math/vector';
import { Assembly } from '../volume/assembly';
import { storedOn, type StoredCoefficient } from './coefficient';
import { type Proportions, Result } from './result';

/** A result for each solid, with its own fields and the figures of the whole. */
export function partsOf(result: Result): Result[] {
  const { volume } = result;
  if (!(volume instanceof Assembly)) return [result];
  const data = result.toData();
  const { law } = data;
  const { starts } = volume.extract();
  const width = data.analysis === 'heat' ? 1 : 3;
  return volume.members.map((member, solid) => {
    const { elements, geometry } = member.extract();
    const { element, node } = starts[solid];
    const own = (stored: StoredCoefficient) => storedOn(stored, element, elements.length);
    return Result.fromData(member, {
      ...data,
      solutions: data.solutions.map((solution) =>
        solution.slice(width * node, width * (node + geometry.size)),
      ),
      law:
        law.kind === 'elastic'
          ? { ...law, lambda: own(law.lambda), mu: own(law.mu), thermalStress: own(law.thermalStress) }
          : { ...law, conductivity: own(law.conductivity) },
    });
  });
}

/** Of a static or modal result. */
export function proportionsOf(result: Result): Proportions {
  const mesh = result.volume.extract();
  const diagonal = diagonalOf(boxOf(typicalVectors(mesh, mesh.controlPoints)));
  return {
    diagonal: diagonal * millimetresPer(result.volume.shape.unit),
    displacements: result
      .toData()
      .solutions.map((solution) => maximum(typicalVectors(mesh, solution).map(norm))),
  };
}
