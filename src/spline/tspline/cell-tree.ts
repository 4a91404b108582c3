import { leastBy, range } from '../../core/collections';
import { type Cell, directionsOf, hull, touches, withInterval } from './cell';

interface Node {
  readonly box: Cell;
  /** Of its cell, while it is a leaf. */
  readonly id: number;
  halves: readonly [Node, Node] | null;
}

/** Finds the cells that touch a box in logarithmic time, while cells are split and put together again. */
export class CellTree {
  private readonly leaves: Node[];
  private readonly root: Node;
  private readonly parents: Node[] = [];

  /** There must be at least one cell. They may overlap. */
  constructor(cells: readonly Cell[]) {
    this.leaves = cells.map((box, id) => ({ box, id, halves: null }));
    this.root = gather(this.leaves.slice());
  }

  get bounds(): Cell {
    return this.root.box;
  }

  cell(id: number): Cell {
    return this.leaves[id].box;
  }

  cells(): Cell[] {
    return range(this.leaves.length).map((id) => this.cell(id));
  }

  touching(box: Cell): number[] {
    const ids: number[] = [];
    collect(this.root, box, ids);
    return ids;
  }

  /** The lower part keeps the id. */
  split(id: number, direction: number, place: number): void {
    const parent = this.leaves[id];
    const { box } = parent;
    const lower = { box: withInterval(box, direction, box[2 * direction], place), id, halves: null };
    const upper = { box: box.with(2 * direction, place), id: this.leaves.length, halves: null };
    parent.halves = [lower, upper];
    this.leaves[id] = lower;
    this.leaves.push(upper);
    this.parents.push(parent);
  }

  undoSplit(): void {
    const parent = this.parents.pop() as Node;
    parent.halves = null;
    this.leaves[parent.id] = parent;
    this.leaves.pop();
  }
}

function collect(node: Node, box: Cell, ids: number[]): void {
  if (!touches(node.box, box)) return;
  if (node.halves) {
    collect(node.halves[0], box, ids);
    collect(node.halves[1], box, ids);
  } else {
    ids.push(node.id);
  }
}

/** Halves the nodes across the direction in which their centres lie furthest apart. */
function gather(nodes: Node[]): Node {
  if (nodes.length === 1) return nodes[0];
  const widest = leastBy(directionsOf(nodes[0].box), (direction) => -spreadOf(nodes, direction));
  nodes.sort((one, other) => centreOf(one, widest) - centreOf(other, widest));
  const middle = nodes.length >> 1;
  const halves = [gather(nodes.slice(0, middle)), gather(nodes.slice(middle))] as const;
  return { box: hull(halves[0].box, halves[1].box), id: -1, halves };
}

function centreOf({ box }: Node, direction: number): number {
  return (box[2 * direction] + box[2 * direction + 1]) / 2;
}

function spreadOf(nodes: readonly Node[], direction: number): number {
  let [least, greatest] = [Infinity, -Infinity];
  for (const node of nodes) {
    least = Math.min(least, centreOf(node, direction));
    greatest = Math.max(greatest, centreOf(node, direction));
  }
  return greatest - least;
}
