import { sum } from '../core/collections';
import { TrivarError } from '../core/error';
import type { SparseMatrix } from '../math/sparse/matrix';
import { type Assembler, scalarSource } from './assembler';
import { combine, store } from './coefficient';
import type { Condition, Convection } from './conditions';
import { Constraints } from './constraints';
import type { Discretization } from './discretization';
import { conductionLaw } from './flux';
import { bodiesOf, describeBody, type Hold } from './rigid';
import { addTo, type Analysis, beyondRounding, bySolid, innerProduct, loadOf } from './solution';
import { addTies } from './ties';
import { WeakSupports } from './weak-supports';

/** Steady conduction: -∇·(k ∇T) = s, with k ∂T/∂n = q + h (ambient - T) where T is not prescribed. */
export const solveHeat: Analysis = async (assembler, problem, restraints) => {
  const { discretization, task } = assembler;
  const { size } = discretization.space;
  const matrix = assembler.matrix(1);
  const load = new Float64Array(size);
  const flows = new Map<Condition, number>();

  const films: Film[] = [];
  for (const convection of problem.convections) {
    films.push(await addFilm(assembler, convection, matrix));
  }
  const conductivities = problem.matter.map(({ material }) => material('conductivity'));
  const laws = conductivities.map(conductionLaw);
  const weak = await WeakSupports.create(assembler, laws, problem.constraints);
  checkAnchored(discretization, [...restraints, ...weak.holds], films);
  films.forEach(({ supply }) => addTo(load, supply));
  const filmMatrix = assembler.matrix(1);
  filmMatrix.values.set(matrix.values);
  for (const condition of problem.sources) {
    const supply = await loadOf(assembler, condition, 1);
    flows.set(condition, sum(supply));
    addTo(load, supply);
  }
  const integrals = conductivities.map((conductivity) => [assembler.diffusion(matrix, conductivity)]);
  await assembler.integrate(discretization.piecesOf(null), bySolid(discretization, integrals));
  await addTies(assembler, laws, matrix);
  await weak.addTo(matrix, load);

  const constraints = new Constraints(restraints, size, 1);
  const { solution, reactions, work, workScale } = await constraints.solve(matrix, load, task);
  const weakReactions = await weak.reactionsTo(solution);
  weakReactions.forces.forEach((forces, owner) => flows.set(problem.constraints[owner], sum(forces)));
  for (const { restraint, force } of reactions) {
    const condition = problem.constraints[restraint.owner];
    flows.set(condition, (flows.get(condition) ?? 0) + force);
  }
  for (const { convection, supply, conductances } of films) {
    flows.set(convection, sum(supply) - innerProduct(conductances, solution));
  }
  return {
    law: { kind: 'conduction', conductivity: store(conductivities, discretization) },
    solutions: [solution],
    unknowns: constraints.unknowns,
    energy: beyondRounding(
      (work - weakReactions.work - innerProduct(solution, filmMatrix.multiply(solution))) / 2,
      workScale,
    ),
    heatFlows: problem.conditions.map((condition) => ({
      name: condition.name,
      power: flows.get(condition) ?? 0,
    })),
  };
};

/** For each function of a convection: ∫ h N_i, and ∫ h ambient N_i. */
interface Film {
  readonly convection: Convection;
  readonly conductances: Float64Array;
  readonly supply: Float64Array;
}

async function addFilm(assembler: Assembler, convection: Convection, matrix: SparseMatrix): Promise<Film> {
  const { on, coefficient, ambient } = convection;
  const [conductances, supply] = [new Float64Array(matrix.size), new Float64Array(matrix.size)];
  const supplied = combine([coefficient, ambient], (transfer, temperature) => transfer * temperature);
  await assembler.integrate(
    assembler.discretization.piecesOf(on),
    assembler.mass(matrix, coefficient),
    scalarSource(conductances, coefficient),
    scalarSource(supply, supplied),
  );
  return { convection, conductances, supply };
}

function checkAnchored(discretization: Discretization, holds: readonly Hold[], films: readonly Film[]): void {
  const prescribed = new Set(holds.map(({ node }) => node));
  const isAnchor = (node: number) =>
    prescribed.has(node) || films.some(({ conductances }) => conductances[node] > 0);
  const adrift = bodiesOf(discretization).find(({ nodes }) => !nodes.some(isAnchor));
  if (!adrift) return;
  throw new TrivarError(
    'unconstrained',
    `${describeBody(adrift, discretization)} has nothing that sets its level of temperature. Give a face a temperature or convection.`,
  );
}
