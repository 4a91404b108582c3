import type { Certificate } from '../../bezier/certificate';
import { range, sum } from '../../core/collections';
import { inverse, mapPoint } from '../../math/affine';
import { centreOf } from '../../math/box';
import { gaussRule, gridWeights } from '../../math/quadrature';
import { applyKronecker } from '../../math/tensor';
import type { Vector3 } from '../../math/vector';
import { type Boundary, mismatchOf } from './boundary';
import type { Cell } from './cell';
import type { CheckedCut } from './cut';

/** The rules may be off by this many tolerances, which at the default is 0.2 % of the volume. */
const AGREEMENT = 2;
/** The faint material, and the quadrature of the true solid, set a floor to that. */
const LEAST_MISMATCH = 1e-6;

/**
 * The map is a rigid motion, so what needs checking is the quadrature. The rules must give the volume and the
 * polar moment of the true solid, and each element a positive definite mass matrix. The functions are linearly
 * independent, so the whole mass matrix is then positive definite too.
 */
export function certifyRules(
  leaves: readonly Cell[],
  cutIn: (cell: Cell) => CheckedCut | undefined,
  { exact, tolerance }: Boundary,
): Certificate {
  const centre = mapPoint(inverse(leaves[0].grid.frame), exact.centre);
  const moments = leaves.map((cell) => integrate(cell, cutIn(cell), centre));
  const [volume, polarMoment] = [0, 1].map((entry) => sum(moments.map((own) => own[entry])));
  const mismatch = mismatchOf({ volume, polarMoment }, exact);
  const undecided = leaves
    .filter((cell) => cutIn(cell)?.isPositive === false)
    .map(({ level, grid, fragment }) => ({
      patch: level,
      point: mapPoint(grid.frame, centreOf(fragment.bounds)),
    }));
  const agrees = mismatch <= AGREEMENT * tolerance + LEAST_MISMATCH;
  const failure = !agrees
    ? `its cells miss the solid's volume or inertia by ${(100 * mismatch).toPrecision(2)} %, as gaps between faces can cause`
    : undecided.length > 0
      ? `its boundary crosses itself in ${undecided.length} of its cells, whose mass is then not positive`
      : undefined;
  return {
    certified: !failure,
    minScaledJacobian: 1,
    folds: [],
    undecided,
    singularities: [],
    ...(failure && { failure }),
  };
}

/** The volume and the polar moment that the rule of one cell gives. */
function integrate({ fragment }: Cell, cut: CheckedCut | undefined, centre: Vector3): [number, number] {
  const { min, max } = fragment.cell;
  const rule = gaussRule(cut?.order ?? 2);
  const powers = range(3).map((axis) => {
    const width = max[axis] - min[axis];
    return [0, 2].map((power) =>
      rule.points.map((t) => width * (min[axis] + t * width - centre[axis]) ** power),
    );
  });
  const moments = applyKronecker(powers, cut?.weights ?? gridWeights([rule, rule, rule]));
  return [moments[0], moments[1] + moments[2] + moments[4]];
}
