import { leastBy, maximum, range, sum } from '../../core/collections';
import { applyKronecker } from '../../math/tensor';
import type { Cell } from './cell';
import type { Hierarchy } from './hierarchy';
import type { HierarchicalBasis, Operator } from './truncated-basis';
import { indicesOf, transferBetween } from './uniform';

/** A cut is tiny if it holds less than this share of what a cell next to it does. All through a thin wall, none is. */
const TINY_SHARE = 0.05;

/**
 * Extended B-splines (Höllig, Reif and Wipper 2001). A function that lives on tiny cuts alone is an outer one.
 * It loses its unknown: its coefficient becomes that of the polynomial on a sound element nearby, and so it is
 * added to the functions of that element. Polynomials stay in the space.
 */
export function extendBasis(
  basis: HierarchicalBasis,
  hierarchy: Hierarchy,
  degree: number,
): HierarchicalBasis {
  const { anchors, operators } = basis;
  const hosts = hostsOf(hierarchy);
  const isInner = new Uint8Array(anchors.length);
  for (const [cell, operator] of operators) {
    if (!hosts.has(cell)) operator.forEach((_, id) => (isInner[id] = 1));
  }
  const inner = range(anchors.length).filter((id) => isInner[id]);
  const ranks = new Map(inner.map((id, rank) => [id, rank]));
  const shares = anchors.map(({ cell, local }, id): [number, number][] => {
    const host = hosts.get(cell);
    if (isInner[id] || !host) return [[ranks.get(id) ?? -1, 1]];
    const indices = indicesOf(local, degree);
    const functional = transferBetween(host, cell, degree).map((rows, axis) => [rows[indices[axis]]]);
    return [...(operators.get(host) ?? [])]
      .map(([other, row]): [number, number] => [ranks.get(other) ?? -1, applyKronecker(functional, row)[0]])
      .filter(([, share]) => share !== 0);
  });
  return {
    anchors: inner.map((id) => anchors[id]),
    operators: new Map([...operators].map(([cell, operator]) => [cell, shareOut(operator, shares)])),
  };
}

function shareOut(operator: Operator, shares: readonly (readonly [number, number][])[]): Operator {
  const extended = new Map<number, readonly number[]>();
  for (const [id, row] of operator) {
    for (const [inner, share] of shares[id]) {
      const before = extended.get(inner);
      const isAsItWas = !before && share === 1;
      extended.set(
        inner,
        isAsItWas ? row : row.map((value, local) => share * value + (before?.[local] ?? 0)),
      );
    }
  }
  return extended;
}

/** The functions of a tiny cut are held by at least as much material as would make it a sound one. */
export function stableShareOf(cell: Cell): number {
  if (cell.fraction >= TINY_SHARE) return cell.fraction;
  return Math.max(cell.fraction, TINY_SHARE * maximum(cell.ring().map(({ fraction }) => fraction)));
}

/** For each tiny cut, the sound element that it leans on. */
function hostsOf(hierarchy: Hierarchy): Map<Cell, Cell> {
  const fuller = new Map<Cell, Cell>();
  for (const cell of hierarchy.leaves.filter(({ fraction }) => fraction < TINY_SHARE)) {
    const near = cell.ring().flatMap((member) => hierarchy.leavesOf(member));
    const candidates = near.filter(({ fraction }) => TINY_SHARE * fraction > cell.fraction);
    if (candidates.length === 0) continue;
    fuller.set(
      cell,
      leastBy(candidates, (candidate) => squaredSteps(candidate, cell) / Math.sqrt(candidate.fraction)),
    );
  }
  const hostOf = (cell: Cell): Cell => {
    const next = fuller.get(cell);
    return next ? hostOf(next) : cell;
  };
  return new Map([...fuller.keys()].map((cell) => [cell, hostOf(cell)]));
}

/** How far a polynomial has to be carried from a cell to the material of another, in sides of the first, squared. */
function squaredSteps({ fragment: { cell } }: Cell, { fragment: { bounds } }: Cell): number {
  const steps = range(3).map(
    (axis) =>
      (bounds.min[axis] + bounds.max[axis] - cell.min[axis] - cell.max[axis]) /
      (2 * (cell.max[axis] - cell.min[axis])),
  );
  return sum(steps.map((step) => step ** 2));
}
