// Times assembly beside a plain Gauss loop, on a cubic NURBS quarter cylinder with 4³ points an element.
import { Assembler } from '../../src/analysis/assembler';
import { Discretization } from '../../src/analysis/discretization';
import { maximum } from '../../src/core/collections';
import { Task } from '../../src/core/task';
import { IDENTITY } from '../../src/math/affine';
import { Workspace } from '../../src/math/kernels/workspace';
import type { SparseMatrix } from '../../src/math/sparse/matrix';
import { extrude, line, revolve } from '../../src/spline/construct';
import { volumeFromBlocks } from '../../src/volume/blocks';
import { assembleByGaussLoop, LAMBDA, MU } from './gauss-loop';

const REPEATS = 5;
const LEAST_ELASTICITY_GAIN = 5;
const AGREEMENT = 1e-11;

const cylinder = revolve(extrude(line([1, 0, 0], [2, 0, 0]), [0, 0, 1]), IDENTITY, [0, Math.PI / 2]);
const mesh = volumeFromBlocks([cylinder]).refine({ degree: 3, parts: 6 }).extract();
const options = { meshUnit: 1, positionUnit: 1, thickness: 1, gaussPoints: 4 };
const discretization = new Discretization(await Workspace.create(), mesh, mesh.geometry, options);
const assembler = new Assembler(discretization, new Task());

/** The least CPU time of several runs, in milliseconds an element. */
async function time(matrix: SparseMatrix, assemble: () => unknown): Promise<number> {
  let least = Infinity;
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    matrix.values.fill(0);
    const start = process.cpuUsage();
    await assemble();
    const { user, system } = process.cpuUsage(start);
    least = Math.min(least, (user + system) / 1000 / mesh.elements.length);
  }
  return least;
}

for (const [name, width, leastGain] of [
  ['cubic elasticity', 3, LEAST_ELASTICITY_GAIN],
  ['cubic Poisson', 1, 0],
] as const) {
  const [tuned, plain] = [assembler.matrix(width), assembler.matrix(width)];
  const integral = width === 3 ? assembler.elasticity(tuned, 1, LAMBDA, MU) : assembler.diffusion(tuned, 1);
  const tunedTime = await time(tuned, () => assembler.integrate(discretization.piecesOf(null), integral));
  const plainTime = await time(plain, () => assembleByGaussLoop(mesh, plain));
  const difference =
    maximum(tuned.values.map((value, index) => Math.abs(value - plain.values[index]))) /
    maximum(plain.values);
  const gain = plainTime / tunedTime;
  console.log(
    `${name}: ${tunedTime.toFixed(3)} ms an element, Gauss loop ${plainTime.toFixed(3)} ms, ` +
      `${gain.toFixed(1)} times faster; the matrices differ by ${difference.toExponential(0)}`,
  );
  if (!(difference < AGREEMENT && gain >= leastGain)) {
    console.error(`The matrices must agree to ${AGREEMENT}, and the gain be at least ${leastGain}.`);
    process.exitCode = 1;
  }
}
