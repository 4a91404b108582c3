import { TrivarError } from '../../core/error';
import type { Workspace } from '../kernels/workspace';

/**
 * Which nodes of a symmetric matrix are coupled: the lower triangle, by rows. Row i has the entries from
 * `starts[i]` up to `starts[i + 1]`. Their columns rise, and the last is always the diagonal.
 */
export interface SparsePattern {
  readonly workspace: Workspace;
  readonly nodeCount: number;
  readonly starts: Int32Array;
  readonly columns: Int32Array;
}

type Elements = readonly ArrayLike<number>[];

/** Couples every two nodes that share an element. An id may repeat within an element. */
export function patternOfElements(
  workspace: Workspace,
  nodeCount: number,
  elements: Elements,
): SparsePattern {
  const forEachPair = pairVisitor(nodeCount, elements);
  const starts = workspace.integers(nodeCount + 1);
  let entryCount = 0;
  forEachPair((row) => starts[row + 1]++);
  for (let row = 1; row <= nodeCount; row++) {
    entryCount += starts[row];
    starts[row] = entryCount;
  }
  const columns = workspace.integers(entryCount);
  const next = starts.slice();
  forEachPair((row, column) => (columns[next[row]++] = column));
  return { workspace, nodeCount, starts, columns };
}

/** The index of the entry in a row and a column that is not above the diagonal, or -1. */
export function findEntry({ starts, columns }: SparsePattern, row: number, column: number): number {
  let low = starts[row];
  let high = starts[row + 1] - 1;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (columns[middle] < column) low = middle + 1;
    else high = middle;
  }
  return columns[low] === column ? low : -1;
}

/** Visits each entry of the lower triangle once, column by column, so that rows come out sorted. */
function pairVisitor(nodeCount: number, elements: Elements) {
  const { ids, elementEnds, nodeStarts, occurrences } = indexOccurrences(nodeCount, elements);
  return (visit: (row: number, column: number) => void): void => {
    const lastColumn = new Int32Array(nodeCount).fill(-1);
    for (let column = 0; column < nodeCount; column++) {
      lastColumn[column] = column;
      visit(column, column);
      for (let index = nodeStarts[column]; index < nodeStarts[column + 1]; index++) {
        const end = elementEnds[occurrences[index]];
        for (let position = occurrences[index] + 1; position < end; position++) {
          const row = ids[position];
          if (lastColumn[row] === column) continue;
          lastColumn[row] = column;
          visit(row, column);
        }
      }
    }
  };
}

/** Joins the elements' ids, sorted within each element, and lists the positions at which each node occurs. */
function indexOccurrences(nodeCount: number, elements: Elements) {
  const ids = new Int32Array(elements.reduce((total, element) => total + element.length, 0));
  const elementEnds = new Int32Array(ids.length);
  let start = 0;
  for (const element of elements) {
    const end = start + element.length;
    ids.set(element, start);
    ids.subarray(start, end).sort();
    elementEnds.fill(end, start, end);
    start = end;
  }
  const nodeStarts = new Int32Array(nodeCount + 1);
  for (const id of ids) {
    checkNode(id, nodeCount);
    nodeStarts[id + 1]++;
  }
  for (let node = 0; node < nodeCount; node++) {
    nodeStarts[node + 1] += nodeStarts[node];
  }
  const occurrences = new Int32Array(ids.length);
  const next = nodeStarts.slice();
  for (let position = 0; position < ids.length; position++) {
    occurrences[next[ids[position]]++] = position;
  }
  return { ids, elementEnds, nodeStarts, occurrences };
}

export function checkNode(id: number, nodeCount: number): void {
  if (!(id >= 0 && id < nodeCount)) {
    throw new TrivarError(
      'invalid-argument',
      `Node ${id} does not exist: ids run from 0 to ${nodeCount - 1}.`,
    );
  }
}
