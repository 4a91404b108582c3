import type { Task } from '../../core/task';
import { nestedDissection } from './ordering/dissection';
import { graphOfPattern, type Graph } from './ordering/graph';
import type { SparsePattern } from './pattern';

/** A supernode may store zeros worth this many of its columns, plus this share of its entries. */
const SPARE_COLUMNS = 2;
const SPARE_SHARE = 0.02;

/** Consecutive columns of the factor that are stored with the same rows. Nodes are given by rank. */
export interface Supernode {
  readonly first: number;
  readonly count: number;
  /** The later nodes that these columns reach, rising. */
  readonly border: Int32Array;
  /** The indices of the supernodes whose borders begin in this one. */
  readonly children: readonly number[];
}

/** The shape of the Cholesky factor of every matrix on a pattern, whatever its block size. */
export interface SymbolicFactor {
  readonly pattern: SparsePattern;
  readonly graph: Graph;
  /** The nodes in order of elimination, and the rank of each node in that order. */
  readonly order: Int32Array;
  readonly ranks: Int32Array;
  /** In postorder. */
  readonly supernodes: readonly Supernode[];
}

export async function analysePattern(pattern: SparsePattern, task: Task): Promise<SymbolicFactor> {
  const graph = graphOfPattern(pattern);
  const dissection = await nestedDissection(graph, task);
  const order = postorder(eliminationTree(graph, dissection)).map((rank) => dissection[rank]);
  const ranks = inverse(order);
  return { pattern, graph, order, ranks, supernodes: findSupernodes(graph, order, ranks) };
}

function inverse(permutation: Int32Array): Int32Array {
  const result = new Int32Array(permutation.length);
  permutation.forEach((value, index) => (result[value] = index));
  return result;
}

/** The parent of each rank, or -1 (Liu 1990, with path compression). */
function eliminationTree({ size, starts, neighbours }: Graph, order: Int32Array): Int32Array {
  const ranks = inverse(order);
  const parents = new Int32Array(size).fill(-1);
  const ancestors = new Int32Array(size).fill(size);
  for (let rank = 0; rank < size; rank++) {
    for (let edge = starts[order[rank]]; edge < starts[order[rank] + 1]; edge++) {
      let climber = ranks[neighbours[edge]];
      while (climber < rank) {
        const next = ancestors[climber];
        ancestors[climber] = rank;
        if (next === size) parents[climber] = rank;
        climber = next;
      }
    }
  }
  return parents;
}

/** Lists a forest so that each subtree is consecutive and ends in its root. Parents must follow children. */
function postorder(parents: Int32Array): Int32Array {
  const sizes = new Int32Array(parents.length).fill(1);
  for (const [vertex, parent] of parents.entries()) {
    if (parent >= 0) sizes[parent] += sizes[vertex];
  }
  const order = new Int32Array(parents.length);
  // Where the next subtree below each vertex ends, at the vertex plus one, so that -1 has a place.
  const ends = new Int32Array(parents.length + 1);
  ends[0] = parents.length;
  for (let vertex = parents.length - 1; vertex >= 0; vertex--) {
    const place = ends[parents[vertex] + 1] - 1;
    order[place] = vertex;
    ends[vertex + 1] = place;
    ends[parents[vertex] + 1] -= sizes[vertex];
  }
  return order;
}

/**
 * Eliminates symbolically. A column joins the supernode of the one before it, if that is its child and
 * few zeros have to be stored for it (the relaxed supernodes of Ashcraft and Grimes 1989).
 */
function findSupernodes(
  { size, starts, neighbours }: Graph,
  order: Int32Array,
  ranks: Int32Array,
): Supernode[] {
  const supernodes: Supernode[] = [];
  const childrenOf = new Map<number, number[]>();
  /** For each rank, the first column of the last supernode that reached it. */
  const reachedBy = new Int32Array(size).fill(-1);

  /** Marks and returns the rows of a column that the supernode starting at `first` does not have yet. */
  function newRows(column: number, first: number): number[] {
    const rows: number[] = [];
    const reach = (row: number) => {
      if (row <= column || reachedBy[row] === first) return;
      reachedBy[row] = first;
      rows.push(row);
    };
    for (let edge = starts[order[column]]; edge < starts[order[column] + 1]; edge++) {
      reach(ranks[neighbours[edge]]);
    }
    for (const child of childrenOf.get(column) ?? []) {
      supernodes[child].border.forEach(reach);
    }
    return rows;
  }

  for (let first = 0, end = 1; first < size; first = end++) {
    const rows = newRows(first, first);
    const children = childrenOf.get(first) ?? [];
    for (let zeros = 0; end < size && reachedBy[end] === first; end++) {
      const added = newRows(end, first);
      const width = end - first;
      zeros += width * added.length;
      const height = rows.length - width + added.length;
      if (added.length > 0 && zeros > height * (SPARE_COLUMNS + SPARE_SHARE * width)) break;
      added.forEach((row) => rows.push(row));
      childrenOf.get(end)?.forEach((child) => children.push(child));
    }
    const border = new Int32Array(rows).sort().subarray(end - first - 1);
    if (border.length > 0) {
      const siblings = childrenOf.get(border[0]) ?? [];
      siblings.push(supernodes.length);
      childrenOf.set(border[0], siblings);
    }
    supernodes.push({ first, count: end - first, border, children });
  }
  return supernodes;
}
