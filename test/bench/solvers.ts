// Times the kernels beside their TypeScript twins, and then the solvers, in CPU time.
import { Task } from '../../src/core/task';
import { addLowerProduct, addProduct, byColumns, transposed } from '../../src/math/kernels/dense';
import { Workspace } from '../../src/math/kernels/workspace';
import { Cholesky } from '../../src/math/sparse/cholesky';
import { conjugateGradients } from '../../src/math/sparse/conjugate-gradients';
import { planFactor } from '../../src/math/sparse/fronts';
import { lowestModes } from '../../src/math/sparse/modes';
import { analysePattern } from '../../src/math/sparse/symbolic';
import { dominantPanel, noise } from '../math/kernels/arrays';
import {
  addProductTwin,
  factorizePanelTwin,
  multiplyTwin,
  substituteBackwardTwin,
  substituteForwardTwin,
} from '../math/kernels/twins';
import { boxProblem, rigidMotions } from '../math/sparse/problems';

const workspace = await Workspace.create();
const task = new Task();
const rounded = (value) => Number(value.toPrecision(3));

function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** GFLOP/s, the best of five rounds. */
function rate(flops, work) {
  const repeats = Math.ceil(2e8 / flops);
  let best = Infinity;
  for (let round = 0; round < 5; round++) {
    const start = cpuSeconds();
    for (let repeat = 0; repeat < repeats; repeat++) {
      work();
    }
    best = Math.min(best, cpuSeconds() - start);
  }
  return (repeats * flops) / best / 1e9;
}

function compare(flops, kernel, twin) {
  const [fast, slow] = [rate(flops, kernel), rate(flops, twin)];
  return { 'kernel, GFLOP/s': rounded(fast), twin: rounded(slow), ratio: rounded(fast / slow) };
}

function product(rows, depth, lowerOnly) {
  const a = byColumns(workspace.copyOfDoubles(noise(rows * depth)), rows, depth);
  const b = lowerOnly ? transposed(a) : byColumns(workspace.copyOfDoubles(a.values), depth, rows);
  const c = byColumns(workspace.doubles(rows ** 2), rows, rows);
  return compare(
    depth * rows * (lowerOnly ? rows + 1 : 2 * rows),
    () => (lowerOnly ? addLowerProduct : addProduct)(workspace, c, a, b),
    () => addProductTwin(c, a, b, 1, lowerOnly),
  );
}

function panelFactor(rows, columns) {
  const values = dominantPanel(rows, columns);
  const panel = workspace.doubles(values.length);
  const kernel = () => {
    panel.set(values);
    workspace.kernels.factorizePanel(rows, columns, panel.byteOffset, rows);
  };
  return compare(columns ** 2 * (rows - (2 * columns) / 3), kernel, () =>
    factorizePanelTwin(rows, columns, values.slice()),
  );
}

function substitution(rows, columns, kernel, twin) {
  const [panel, x] = [workspace.copyOfDoubles(dominantPanel(rows, columns)), workspace.doubles(4 * rows)];
  return compare(
    8 * columns * (rows - columns / 2),
    () => kernel(rows, columns, panel.byteOffset, x.fill(1).byteOffset),
    () => twin(rows, columns, panel, x.fill(1)),
  );
}

function sparseProduct() {
  const { stiffness } = boxProblem(workspace, [14, 14, 14], 2, 3);
  const [x, y] = [workspace.copyOfDoubles(noise(stiffness.size)), workspace.doubles(stiffness.size)];
  return compare(
    4 * stiffness.values.length,
    () => stiffness.multiplyInto(y, x),
    () => multiplyTwin(stiffness, x),
  );
}

async function solvers(counts, degree, lengths) {
  const { pattern, stiffness, mass, clamped: fixed } = boxProblem(workspace, counts, degree, 3, lengths);
  const row = { unknowns: stiffness.size };
  const timed = async (name, work) => {
    const start = cpuSeconds();
    const result = await workspace.scopedAsync(work);
    row[`${name}, s`] = rounded(cpuSeconds() - start);
    return result;
  };
  const symbolic = await timed('ordering', () => analysePattern(pattern, task));
  const nullVectors = rigidMotions(counts, degree, lengths);
  await timed('factor', () => Cholesky.factorize(stiffness, { fixed, symbolic }, task));
  const { steps } = await timed('CG', () =>
    conjugateGradients(stiffness, noise(stiffness.size), { fixed }, task),
  );
  await timed('16 free modes', () =>
    lowestModes(stiffness, mass, { count: 16, nullVectors, symbolic }, task),
  );
  return { ...row, GFLOP: rounded(planFactor(symbolic, 3).flops / 1e9), 'CG steps': steps };
}

const { substituteForward, substituteBackward } = workspace.kernels;
console.table({
  'GEMM 640³': product(640, 640, false),
  'SYRK 1200 x 256': product(1200, 256, true),
  'SYRK 192 x 64': product(192, 64, true),
  'SYRK 81 x 27': product(81, 27, true),
  'Panel Cholesky 1500 x 256': panelFactor(1500, 256),
  'Forward solve, 4 vectors': substitution(1500, 256, substituteForward, substituteForwardTwin),
  'Backward solve, 4 vectors': substitution(1500, 256, substituteBackward, substituteBackwardTwin),
  '3 x 3 block SpMV': sparseProduct(),
});
console.table({
  'Cube, degree 2': await solvers([22, 22, 22], 2, [1, 1, 1]),
  'Cube, degree 3': await solvers([12, 12, 12], 3, [1, 1, 1]),
  'Plate, degree 2': await solvers([40, 40, 4], 2, [1, 1, 0.02]),
});
