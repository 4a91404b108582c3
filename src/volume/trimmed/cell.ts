import { range } from '../../core/collections';
import { type Affine, mapPoint } from '../../math/affine';
import { scale, type Vector3 } from '../../math/vector';
import type { TriangleMesh } from '../../mesh/triangle-mesh';
import { volumeOf } from '../../meshing/cutting/components';
import { areInContact } from '../../meshing/cutting/contact';
import { type Fragment, fragmentsOf, splitFragment } from '../../meshing/cutting/fragment';
import { finerCounts, type Grid } from './grid';

/**
 * One connected piece of material in one box of a grid, so the two sides of a slot are two cells. Cells form
 * a tree without end, which is cut only as far as it is looked at, and which all refinements of a volume share.
 */
export class Cell {
  /** Names the box, which the cell may share with others. */
  readonly key: string;
  /** The share of the box that is material. */
  readonly fraction: number;
  private offspring?: readonly Cell[];
  private readonly contacts: (readonly Cell[] | undefined)[] = [];

  private constructor(
    readonly grid: Grid,
    readonly fragment: Fragment,
    readonly parent: Cell | null,
    readonly level: number,
    /** The number of boxes along each axis on this level, and which of them this is. */
    readonly counts: Vector3,
    readonly index: Vector3,
  ) {
    this.key = [level, ...index].join(' ');
    this.fraction = fragment.volume / volumeOf(fragment.cell);
  }

  /** The connected pieces of a closed mesh in the grid's coordinates. Their children make level 0. */
  static roots(grid: Grid, mesh: TriangleMesh): Cell[] {
    const fragments = fragmentsOf(mesh, { min: [0, 0, 0], max: grid.extent });
    return fragments.map((fragment) => new Cell(grid, fragment, null, -1, [1, 1, 1], [0, 0, 0]));
  }

  /** The longest side of the box. */
  get size(): number {
    return Math.max(...this.counts.map((count, axis) => this.grid.extent[axis] / count));
  }

  /** From the unit cube into the model. */
  get map(): Affine {
    const { frame, extent } = this.grid;
    const side = (axis: number) => scale(frame.axes[axis], extent[axis] / this.counts[axis]);
    return { origin: mapPoint(frame, this.fragment.cell.min), axes: [side(0), side(1), side(2)] };
  }

  children(): readonly Cell[] {
    this.offspring ??= this.divide();
    return this.offspring;
  }

  /** The cells of the same level into which the material goes on. Side 2d is the lower one along axis d. */
  neighbours(side: number): readonly Cell[] {
    const [axis, isUpper] = [side >> 1, (side & 1) === 1];
    const isNext = ({ index }: Cell) =>
      index.every((at, along) => at === this.index[along] + (along !== axis ? 0 : isUpper ? 1 : -1));
    const touches = ({ fragment }: Cell) =>
      isUpper ? areInContact(this.fragment, fragment, axis) : areInContact(fragment, this.fragment, axis);
    return (this.contacts[side] ??= this.parentsAcross(side)
      .flatMap((parent) => parent.children())
      .filter((cell) => isNext(cell) && touches(cell)));
  }

  /** This cell, and those of its level that the material reaches without leaving the 27 boxes around it. */
  ring(): Cell[] {
    const ring = new Set<Cell>([this]);
    for (const cell of ring) {
      for (let side = 0; side < 6; side++) {
        const offset = cell.index[side >> 1] - this.index[side >> 1];
        if (offset === (side & 1 ? 1 : -1)) continue;
        cell.neighbours(side).forEach((neighbour) => ring.add(neighbour));
      }
    }
    return [...ring];
  }

  private parentsAcross(side: number): readonly Cell[] {
    const { parent } = this;
    if (!parent) return [];
    const axis = side >> 1;
    const next = this.index[axis] + (side & 1 ? 1 : -1);
    const isInParent = Math.floor(next / (this.counts[axis] / parent.counts[axis])) === parent.index[axis];
    return isInParent ? [parent] : parent.neighbours(side);
  }

  private divide(): Cell[] {
    const { grid } = this;
    const counts = this.parent ? finerCounts(grid, this.counts) : grid.counts;
    const parts = counts.map((count, axis) => count / this.counts[axis]);
    const first = this.index.map((at, axis) => at * parts[axis]);
    const halve = (fragment: Fragment, from: number[], to: number[]): Cell[] => {
      const spans = range(3).map((axis) => to[axis] - from[axis]);
      const axis = spans.indexOf(Math.max(...spans));
      if (spans[axis] === 1) {
        return [new Cell(grid, fragment, this, this.level + 1, counts, [from[0], from[1], from[2]])];
      }
      const middle = from[axis] + (spans[axis] >> 1);
      // The quotient comes first, so that a plane has the very same position on every level.
      const [below, above] = splitFragment(fragment, axis, grid.extent[axis] * (middle / counts[axis]));
      return [
        ...below.flatMap((piece) => halve(piece, from, to.with(axis, middle))),
        ...above.flatMap((piece) => halve(piece, from.with(axis, middle), to)),
      ];
    };
    return halve(
      this.fragment,
      first,
      first.map((at, axis) => at + parts[axis]),
    );
  }
}
