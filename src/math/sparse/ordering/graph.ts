import type { SparsePattern } from '../pattern';

/** An undirected graph. The neighbours of vertex v lie from `starts[v]` up to `starts[v + 1]`. */
export interface Graph {
  readonly size: number;
  readonly starts: Int32Array;
  readonly neighbours: Int32Array;
}

export function graphOfPattern(pattern: SparsePattern): Graph {
  const { nodeCount: size, columns } = pattern;
  const starts = new Int32Array(size + 1);
  for (let entry = 0; entry < columns.length; entry++) {
    starts[columns[entry] + 1]++;
  }
  for (let node = 0; node < size; node++) {
    // The diagonal has been counted in both its row and its column.
    starts[node + 1] += starts[node] + pattern.starts[node + 1] - pattern.starts[node] - 2;
  }
  const neighbours = new Int32Array(starts[size]);
  const next = starts.slice();
  for (let node = 0; node < size; node++) {
    for (let entry = pattern.starts[node]; entry < pattern.starts[node + 1] - 1; entry++) {
      neighbours[next[node]++] = columns[entry];
      neighbours[next[columns[entry]]++] = node;
    }
  }
  return { size, starts, neighbours };
}

export function degreeOf({ starts }: Graph, vertex: number): number {
  return starts[vertex + 1] - starts[vertex];
}

/** The graph induced on some vertices, which are numbered in the order given. */
export function subgraph(graph: Graph, vertices: Int32Array): Graph {
  const renumbered = new Int32Array(graph.size).fill(-1);
  let bound = 0;
  for (let index = 0; index < vertices.length; index++) {
    renumbered[vertices[index]] = index;
    bound += degreeOf(graph, vertices[index]);
  }
  const starts = new Int32Array(vertices.length + 1);
  const neighbours = new Int32Array(bound);
  let count = 0;
  for (let index = 0; index < vertices.length; index++) {
    const end = graph.starts[vertices[index] + 1];
    for (let edge = graph.starts[vertices[index]]; edge < end; edge++) {
      const neighbour = renumbered[graph.neighbours[edge]];
      if (neighbour >= 0) neighbours[count++] = neighbour;
    }
    starts[index + 1] = count;
  }
  return { size: vertices.length, starts, neighbours: neighbours.subarray(0, count) };
}

/** The vertices of each connected component. */
export function components({ size, starts, neighbours }: Graph): Int32Array[] {
  const found: Int32Array[] = [];
  const queue = new Int32Array(size);
  const isReached = new Uint8Array(size);
  let tail = 0;
  for (let root = 0; root < size; root++) {
    if (isReached[root]) continue;
    const first = tail;
    queue[tail++] = root;
    isReached[root] = 1;
    for (let head = first; head < tail && tail < size; head++) {
      for (let edge = starts[queue[head]]; edge < starts[queue[head] + 1]; edge++) {
        if (isReached[neighbours[edge]]) continue;
        isReached[neighbours[edge]] = 1;
        queue[tail++] = neighbours[edge];
      }
    }
    found.push(queue.subarray(first, tail).sort());
  }
  return found;
}
