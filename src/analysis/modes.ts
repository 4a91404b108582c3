import type { BezierMesh } from '../bezier/mesh';
import { typicalVectors } from '../bezier/samples';
import { maximum } from '../core/collections';
import { TrivarError } from '../core/error';
import { planFactor } from '../math/sparse/fronts';
import { lowestModes } from '../math/sparse/modes';
import { analysePattern } from '../math/sparse/symbolic';
import { norm } from '../math/vector';
import { Constraints } from './constraints';
import { Elasticity } from './elasticity';
import { widened } from './fields';
import { coefficientsOf, freeMotions } from './rigid';
import { type Analysis, bySolid } from './solution';
import { addTies } from './ties';
import { WeakSupports } from './weak-supports';

/** The lowest elastic modes of K x = ω² M x. Rigid ones are known beforehand, not guessed from their frequencies. */
export const solveModes: Analysis = async (assembler, problem, restraints) => {
  const { discretization, task } = assembler;
  const { mesh, space } = discretization;
  const solids = problem.matter.map((matter) => new Elasticity(matter));
  const laws = solids.map(({ fluxLaw }) => fluxLaw);
  const weak = await WeakSupports.create(assembler, laws, problem.constraints);
  const motions = freeMotions(discretization, [...restraints, ...weak.holds]);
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

  const [stiffness, mass] = [assembler.matrix(mesh.dimension), assembler.matrix(1)];
  const symbolic = await analysePattern(stiffness.pattern, task);
  discretization.workspace.require(planFactor(symbolic, mesh.dimension).bytes);
  const integrals = solids.map((elasticity, solid) => [
    ...elasticity.stiffness(assembler, stiffness),
    assembler.mass(mass, problem.matter[solid].material('density')),
  ]);
  await assembler.integrate(discretization.piecesOf(null), bySolid(discretization, integrals));
  await addTies(assembler, laws, stiffness);
  await weak.addTo(stiffness);
  constraints.turnMatrix(stiffness);
  const { values, vectors } = await lowestModes(
    stiffness,
    constraints.turnedMass(mass),
    {
      count: motions.length + problem.modes,
      fixed: constraints.fixed,
      symbolic,
      nullVectors: motions.map((motion) => constraints.toFrames(coefficientsOf(motion, discretization))),
    },
    task,
  );
  return {
    law: Elasticity.stored(solids, discretization),
    solutions: vectors
      .slice(motions.length)
      .map((vector) => toUnitSize(mesh, widened(constraints.fromFrames(vector), mesh.dimension))),
    unknowns: constraints.unknowns,
    frequencies: values.slice(motions.length).map((value) => Math.sqrt(value) / (2 * Math.PI)),
    rigidModes: motions.length,
  };
};

export function toUnitSize(mesh: BezierMesh, shape: Float64Array): Float64Array {
  const longest = maximum(typicalVectors(mesh, shape).map(norm));
  return shape.map((value) => value / longest);
}
