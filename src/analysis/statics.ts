import { TrivarError } from '../core/error';
import { add, cross, ORIGIN, scale, type Vector3, vectorAt } from '../math/vector';
import { gradientSource, type Integral, integralOver } from './assembler';
import { Constraints } from './constraints';
import type { Discretization } from './discretization';
import { Elasticity } from './elasticity';
import { widened } from './fields';
import type { Restraint } from './restraints';
import type { Resultant } from './result';
import { describeBody, describeMotions, freeMotions } from './rigid';
import { addTo, type Analysis, beyondRounding, innerProduct, loadOf } from './solution';

/** Linear elastic equilibrium. */
export const solveStatics: Analysis = async (assembler, problem, restraints) => {
  const { discretization, task } = assembler;
  const { dimension } = discretization.mesh;
  checkHeld(discretization, restraints);

  const load = new Float64Array(dimension * discretization.space.size);
  for (const source of problem.sources) {
    addTo(load, await loadOf(assembler, source, dimension));
  }
  const forces = widened(load, dimension);
  const applied = resultantOf(
    discretization,
    discretization.nodes.map((_, node) => ({ node, force: vectorAt(forces, node) })),
  );

  const elasticity = new Elasticity(problem);
  const stiffness = assembler.matrix(dimension);
  const thermalLoad = new Float64Array(load.length);
  let thermalEnergy = 0;
  const thermalIntegrals: Integral[] = [
    gradientSource(thermalLoad, elasticity.thermalStress),
    (piece) => (thermalEnergy += integralOver(piece, elasticity.thermalEnergy)),
  ];
  await assembler.integrate(
    discretization.piecesOf(null),
    ...elasticity.stiffness(assembler, stiffness),
    ...(elasticity.thermalStress === 0 ? [] : thermalIntegrals),
  );
  addTo(load, thermalLoad);

  const constraints = new Constraints(restraints, discretization.space.size, dimension);
  const { solution, reactions, work, workScale } = await constraints.solve(stiffness, load, task);
  const supportForces = reactions.map(({ restraint, force }) => ({
    ...restraint,
    force: scale(restraint.direction, force),
  }));
  return {
    law: elasticity.stored(discretization),
    solutions: [widened(solution, dimension)],
    unknowns: constraints.unknowns,
    energy: beyondRounding(work / 2 - innerProduct(solution, thermalLoad) + thermalEnergy, workScale),
    reactions: {
      supports: problem.constraints.map(({ name }, index) => ({
        name,
        ...resultantOf(
          discretization,
          supportForces.filter(({ owner }) => owner === index),
        ),
      })),
      total: resultantOf(discretization, supportForces),
      applied,
    },
  };
};

export function checkHeld(discretization: Discretization, restraints: readonly Restraint[]): void {
  const motions = freeMotions(discretization, restraints);
  if (motions.length === 0) return;
  const { body } = motions[0];
  const own = motions.filter((motion) => motion.body === body);
  const isLoose = own.length === (discretization.mesh.dimension === 2 ? 3 : 6);
  const freedom = isLoose
    ? 'has no support, so it can slide and turn every way'
    : `can still ${describeMotions(own, discretization)}`;
  throw new TrivarError(
    'unconstrained',
    `${describeBody(body, discretization)} ${freedom}. Add a support that stops this.`,
  );
}

/** The functions of an isoparametric space reproduce x, so forces on control points have the right moment. */
function resultantOf(
  { nodes, centre }: Discretization,
  forces: readonly { node: number; force: Vector3 }[],
): Resultant {
  const total = forces.map(({ force }) => force).reduce(add, ORIGIN);
  const aboutCentre = forces.map(({ node, force }) => cross(nodes[node], force)).reduce(add, ORIGIN);
  return { force: total, moment: add(aboutCentre, cross(centre, total)) };
}
