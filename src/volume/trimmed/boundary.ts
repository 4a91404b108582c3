import { boundingBox, measureSolid } from '../../brep/measure';
import type { Body } from '../../brep/shape';
import { TrivarError } from '../../core/error';
import type { Task } from '../../core/task';
import { centreOf, diagonalOf } from '../../math/box';
import type { Vector3 } from '../../math/vector';
import { measureTriangles, type TriangleMesh } from '../../mesh/triangle-mesh';
import { type Detail, tessellate } from '../../meshing/tessellation';

/** How closely triangles are to follow a solid. */
export interface Closeness {
  /** The greatest distance as a fraction of the diagonal, and also the greatest relative error in volume. */
  readonly tolerance: number;
  readonly detail?: Detail;
}

/** Integrals over the true solid, for the rules of cut cells to be checked against. */
export interface Moments {
  readonly centre: Vector3;
  readonly volume: number;
  readonly area: number;
  /** The integral of the squared distance from the centre. */
  readonly polarMoment: number;
}

/** The surface that trims a grid. */
export interface Boundary extends Closeness {
  readonly mesh: TriangleMesh;
  /** As measured, as a fraction of the diagonal. */
  readonly deviation: number;
  readonly exact: Moments;
}

/** Chords first stray this many tolerances of the mean thickness, since their errors nearly cancel. */
const FIRST_SAG = 20;
/** Nor more than this share of the distance allowed, which leaves room for the vertices to move. */
const FIRST_SHARE = 0.4;
/** The share of the tolerance that is aimed for. */
const MARGIN = 0.7;
/** In radians: at least sixteen chords to a circle, unless it is tiny. */
const WIDEST_ANGLE = Math.PI / 8;
const MOST_ATTEMPTS = 4;
/** Cutting keeps a copy of each triangle on every level, which comes to some kilobytes. */
const MOST_TRIANGLES = 500_000;
/** The sag of the first trial of a very fine boundary, as a fraction of the diagonal, and its ratio to the next. */
const FIRST_TRIAL = 1e-3;
const TRIAL_RATIO = 8;

export function momentsOf(solid: Body): Moments {
  const centre = centreOf(boundingBox(solid));
  return { centre, ...measureSolid(solid, centre) };
}

/** The greater relative error, of the volume and of the polar moment. The latter has five lengths to its three. */
export function mismatchOf(found: Pick<Moments, 'volume' | 'polarMoment'>, exact: Moments): number {
  const errors = [found.volume / exact.volume - 1, (3 / 5) * (found.polarMoment / exact.polarMoment - 1)];
  return Math.max(...errors.map(Math.abs));
}

/** Tessellates ever more finely until the volume is right too, which on a thin part takes more than the distance. */
export async function fitBoundary(
  solid: Body,
  exact: Moments,
  closeness: Closeness,
  task: Task,
): Promise<Boundary> {
  const { tolerance, detail } = closeness;
  const diagonal = diagonalOf(boundingBox(solid));
  const thickness = (2 * exact.volume) / exact.area;
  let sag = tolerance * Math.min(FIRST_SHARE * diagonal, FIRST_SAG * thickness);
  await checkRoom(solid, FIRST_TRIAL * diagonal, sag, task);
  for (let attempt = 1; ; attempt++) {
    const { deviation, ...mesh } = await tessellate(
      solid,
      { tolerance: sag, angle: WIDEST_ANGLE, detail, straddles: true },
      task,
    );
    const mismatch = mismatchOf(measureTriangles(mesh, exact.centre), exact);
    const excess = Math.max(mismatch, deviation / diagonal) / tolerance;
    if (excess <= 1 || attempt === MOST_ATTEMPTS) {
      return { ...closeness, mesh, deviation: deviation / diagonal, exact };
    }
    sag = Math.min(sag, deviation / 2) * Math.max(MARGIN / excess, 1 / 8);
  }
}

/** Foresees the number of triangles from its growth in coarser trials, which tells singly from doubly curved faces. */
async function checkRoom(solid: Body, firstSag: number, sag: number, task: Task): Promise<void> {
  if (sag * TRIAL_RATIO ** 2 > firstSag) return;
  let before = Infinity;
  for (let trial = firstSag; trial >= TRIAL_RATIO * sag; trial /= TRIAL_RATIO) {
    const count = (await tessellate(solid, { tolerance: trial, angle: WIDEST_ANGLE }, task)).faceIds.length;
    const foreseen = count * (count / before) ** (Math.log(trial / sag) / Math.log(TRIAL_RATIO));
    if (foreseen > MOST_TRIANGLES && count > before) {
      throw new TrivarError(
        'too-large',
        `Following the faces of "${solid.name}" so closely would take over ${MOST_TRIANGLES} triangles. Ask for a larger tolerance, or for less accuracy.`,
      );
    }
    before = count;
  }
}
