import type { Task } from '../../core/task';
import { FOLDED } from './distortion';
import { divisionsAt, type Edit, simplificationsAt } from './edits';
import { QuadMesh, type Vertex } from './mesh';
import { combineLayouts, type Layout, quadrilateral } from './patches';
import { smooth } from './smoothing';

/** What one more quadrilateral costs, in units of distortion, and how distorted one must be to be divided. */
interface Stage {
  readonly price: number;
  readonly dividedAbove: number;
}

/** The price starts low, so that the harmless edits come first. */
const STAGES: readonly Stage[] = [
  { price: 0.3, dividedAbove: Infinity },
  { price: 1, dividedAbove: 2 },
];
/** The rounds of smoothing that an edit gets to prove itself. It is given up once it costs more than the limit. */
const TRIAL_ROUNDS = [
  { step: 0.3, limit: 3 * FOLDED },
  { step: 0.3, limit: 30 },
  { step: 0.15, limit: 8 },
  { step: 0.15, limit: 3 },
  { step: 0.07, limit: 0 },
];
const POLISHING_STEPS = [0.3, 0.15, 0.15, 0.07, 0.07, 0.03, 0.03, 0.01, 0.01, 0.003];
/** Every edit gains this much, and the cost is positive, so the search ends. */
const LEAST_GAIN = 0.05;

/**
 * A layout of the same profile with fewer and better patches. Local edits are kept while they lower the
 * number of patches times a price, plus their distortion. That is only an estimate, so the result is the
 * last stage whose Jacobians are proved.
 */
export async function coarsen(layout: Layout, task: Task): Promise<Layout> {
  const mesh = new QuadMesh(layout.contours);
  const outcomes = [];
  for (const [index, stage] of STAGES.entries()) {
    const checkpoint = () => task.checkpoint('merging blocks', index / STAGES.length);
    await editWhileBetter(mesh, stage, checkpoint);
    for (const step of POLISHING_STEPS) {
      await checkpoint();
      smooth(mesh, mesh.vertices(), step);
    }
    outcomes.push(mesh.contours());
  }
  for (const contours of outcomes.toReversed()) {
    const coarse = combineLayouts(contours.map(quadrilateral));
    if (coarse.quality > 0 || coarse.quality >= layout.quality) return coarse;
  }
  return layout;
}

async function editWhileBetter(
  mesh: QuadMesh,
  { price, dividedAbove }: Stage,
  checkpoint: () => Promise<void>,
): Promise<void> {
  const waiting = new Set(mesh.quads);
  for (const quad of waiting) {
    waiting.delete(quad);
    if (!mesh.quads.has(quad)) continue;
    await checkpoint();
    const edits = [...simplificationsAt(quad), ...(quad.distortion > dividedAbove ? divisionsAt(quad) : [])];
    for (const edit of edits) {
      const touched = mesh.attempt(() => ifWorthwhile(mesh, edit, price));
      if (!touched) continue;
      touched.flatMap(({ quads }) => quads).forEach((near) => waiting.add(near));
      break;
    }
  }
}

/** Makes an edit and smooths around it. Gives the vertices that it touched, or null if it does not pay. */
function ifWorthwhile(mesh: QuadMesh, edit: Edit, price: number): Vertex[] | null {
  const touched = edit(mesh);
  if (!touched) return null;
  for (const { step, limit } of TRIAL_ROUNDS) {
    smooth(mesh, touched, step);
    const cost = mesh.addedCost(price);
    if (cost < -LEAST_GAIN) return touched;
    if (cost > limit) break;
  }
  return null;
}
