import { range } from '../../core/collections';
import { applyKronecker } from '../../math/tensor';
import { UnionFind } from '../../math/union-find';
import type { Cell } from './cell';
import type { Hierarchy } from './hierarchy';
import { indicesOf, transferBetween } from './uniform';

/** A B-spline, as one of those on a leaf of its own level: the one with the most material. */
export interface Anchor {
  readonly cell: Cell;
  readonly local: number;
}

/** The functions on one cell, by id, each as its coefficients in the cell's own B-splines. */
export type Operator = ReadonlyMap<number, readonly number[]>;

export interface HierarchicalBasis {
  readonly anchors: readonly Anchor[];
  /** One for each leaf. */
  readonly operators: ReadonlyMap<Cell, Operator>;
}

/**
 * Truncated hierarchical B-splines (Giannelli, Jüttler and Speleers 2012) on the material alone. A B-spline
 * counts once for each connected piece of material in its support. Each such piece on one level lies within one
 * on the level above, so the two-scale relation, and with it the partition of unity, holds piece by piece.
 */
export function truncatedBasis(hierarchy: Hierarchy, degree: number): HierarchicalBasis {
  const size = (degree + 1) ** 3;
  const units = range(size).map((local) => range(size).map((other) => (other === local ? 1 : 0)));
  const anchors: Anchor[] = [];
  const operators = new Map<Cell, Operator>();
  for (const cells of hierarchy.levels) {
    const { pieceOf, isWhole } = piecesOfSupports(cells, degree);
    const ids = new Map<number, number>();
    cells.forEach((cell, index) => {
      for (let local = 0; local < size && !hierarchy.isRefined(cell); local++) {
        const piece = pieceOf[index * size + local];
        if (!isWhole[piece]) continue;
        const id = ids.get(piece) ?? anchors.length;
        ids.set(piece, id);
        if (id === anchors.length || cell.fraction > anchors[id].cell.fraction) anchors[id] = { cell, local };
      }
    });
    cells.forEach((cell, index) => {
      const pieces = pieceOf.subarray(index * size, (index + 1) * size);
      const inherited = cell.parent && operators.get(cell.parent);
      const isKept = (local: number) => !isWhole[pieces[local]];
      const operator =
        inherited && range(size).some(isKept) ? truncate(inherited, cell, degree, isKept) : new Map();
      pieces.forEach((piece, local) => {
        const id = ids.get(piece);
        if (id !== undefined) operator.set(id, units[local]);
      });
      operators.set(cell, operator);
    });
  }
  return { anchors, operators: new Map([...operators].filter(([cell]) => !hierarchy.isRefined(cell))) };
}

/**
 * Joins the B-splines of neighbouring cells of a level wherever material passes between them. A piece is whole
 * if the level has all of its cells.
 */
function piecesOfSupports(cells: readonly Cell[], degree: number) {
  const size = (degree + 1) ** 3;
  const firstSlots = new Map(cells.map((cell, index) => [cell, index * size]));
  const links = new UnionFind(cells.length * size);
  const open: number[] = [];
  for (let side = 0; side < 6; side++) {
    const [axis, isUpper] = [side >> 1, (side & 1) === 1];
    const shift = (isUpper ? -1 : 1) * (degree + 1) ** axis;
    const shared = range(size).filter((local) => indicesOf(local, degree)[axis] !== (isUpper ? 0 : degree));
    for (const [cell, first] of firstSlots) {
      for (const neighbour of cell.neighbours(side)) {
        const other = firstSlots.get(neighbour);
        for (const local of shared) {
          if (other === undefined) open.push(first + local);
          else links.union(first + local, other + local + shift);
        }
      }
    }
  }
  const { count, classOf } = links.classes();
  const isWhole = new Uint8Array(count).fill(1);
  open.forEach((slot) => (isWhole[classOf[slot]] = 0));
  return { pieceOf: classOf, isWhole };
}

/** The parent's functions on a child, without the finer B-splines that the hierarchy holds in their own right. */
function truncate(inherited: Operator, cell: Cell, degree: number, isKept: (local: number) => boolean) {
  const subdivision = transferBetween(cell.parent ?? cell, cell, degree);
  const operator = new Map<number, readonly number[]>();
  for (const [id, coarse] of inherited) {
    const row = applyKronecker(subdivision, coarse);
    for (let local = 0; local < row.length; local++) {
      if (!isKept(local)) row[local] = 0;
    }
    if (row.some((value) => value !== 0)) operator.set(id, row);
  }
  return operator;
}
