import { maximum, range } from '../core/collections';
import { TrivarError } from '../core/error';
import { lowestModes } from '../math/sparse/modes';
import { norm, vectorAt } from '../math/vector';
import { Constraints } from './constraints';
import { Elasticity } from './elasticity';
import { widened } from './fields';
import { coefficientsOf, freeMotions } from './rigid';
import type { Analysis } from './solution';

/** The lowest elastic modes of K x = ω² M x. Rigid ones are known beforehand, not guessed from their frequencies. */
export const solveModes: Analysis = async (assembler, problem, restraints) => {
  const { discretization, task } = assembler;
  const { mesh, space } = discretization;
  const motions = freeMotions(discretization, restraints);
  if (space !== mesh.geometry && motions.length > 0) {
    throw new TrivarError(
      'unsupported',
      'B-splines cannot turn a rational volume rigidly. Use the space "nurbs", or add supports.',
    );
  }
  const constraints = new Constraints(restraints, space.size, mesh.dimension);
  if (constraints.unknowns <= motions.length) {
    throw new TrivarError('invalid-argument', 'The supports hold every control point. Refine the volume.');
  }

  const elasticity = new Elasticity(problem);
  const [stiffness, mass] = [assembler.matrix(mesh.dimension), assembler.matrix(1)];
  await assembler.integrate(
    discretization.piecesOf(null),
    ...elasticity.stiffness(assembler, stiffness),
    assembler.mass(mass, problem.material('density')),
  );
  constraints.turnMatrix(stiffness);
  const { values, vectors } = await lowestModes(
    stiffness,
    constraints.turnedMass(mass),
    {
      count: motions.length + problem.modes,
      fixed: constraints.fixed,
      nullVectors: motions.map((motion) => constraints.toFrames(coefficientsOf(motion, discretization))),
    },
    task,
  );
  return {
    law: elasticity.stored(discretization),
    solutions: vectors
      .slice(motions.length)
      .map((vector) => toUnitSize(widened(constraints.fromFrames(vector), mesh.dimension))),
    unknowns: constraints.unknowns,
    frequencies: values.slice(motions.length).map((value) => Math.sqrt(value) / (2 * Math.PI)),
    rigidModes: motions.length,
  };
};

export function toUnitSize(shape: Float64Array): Float64Array {
  const longest = maximum(range(shape.length / 3).map((node) => norm(vectorAt(shape, node))));
  return shape.map((value) => value / longest);
}
