import type { Random } from '../../random';
import type { Graph } from './graph';

/** A graph whose vertices and edges each stand for some number of those of a finer graph. */
export interface WeightedGraph extends Graph {
  readonly weights: Int32Array;
  /** Absent where every edge has weight one. */
  readonly edgeWeights?: Int32Array;
}

export interface Coarsening {
  readonly coarse: WeightedGraph;
  /** The coarse vertex of each fine one. */
  readonly parents: Int32Array;
}

/** Contracts a heavy-edge matching (Karypis and Kumar 1998), making no vertex heavier than `weightLimit`. */
export function coarsen(graph: WeightedGraph, weightLimit: number, random: Random): Coarsening {
  const mates = matchHeavyEdges(graph, weightLimit, random);
  const parents = new Int32Array(graph.size);
  let size = 0;
  for (let vertex = 0; vertex < graph.size; vertex++) {
    if (mates[vertex] >= vertex) parents[vertex] = parents[mates[vertex]] = size++;
  }
  return { coarse: contract(graph, mates, parents, size), parents };
}

/** The mate of each vertex, which is itself if it has none. */
function matchHeavyEdges(graph: WeightedGraph, weightLimit: number, random: Random): Int32Array {
  const { size, starts, neighbours, weights, edgeWeights } = graph;
  const mates = new Int32Array(size).fill(-1);
  const order = shuffled(size, random);
  for (let index = 0; index < size; index++) {
    const vertex = order[index];
    if (mates[vertex] >= 0) continue;
    let mate = vertex;
    let best = 0;
    for (let edge = starts[vertex]; edge < starts[vertex + 1]; edge++) {
      const other = neighbours[edge];
      if (mates[other] >= 0 || weights[vertex] + weights[other] > weightLimit) continue;
      // Among equal edges, nearby numbers are the best guess at nearby points.
      const strength = edgeWeights ? edgeWeights[edge] / weights[other] : 1 / Math.abs(other - vertex);
      if (strength <= best) continue;
      best = strength;
      mate = other;
    }
    mates[vertex] = mate;
    mates[mate] = vertex;
  }
  return mates;
}

function contract(fine: WeightedGraph, mates: Int32Array, parents: Int32Array, size: number): WeightedGraph {
  const bound = Math.min(fine.neighbours.length, size * size);
  const starts = new Int32Array(size + 1);
  const weights = new Int32Array(size);
  const neighbours = new Int32Array(bound);
  const edgeWeights = new Int32Array(bound);
  const edgeTo = new Int32Array(size).fill(-1);
  let count = 0;
  for (let first = 0; first < fine.size; first++) {
    if (mates[first] < first) continue;
    const parent = parents[first];
    const start = count;
    for (let vertex = first; ; vertex = mates[first]) {
      weights[parent] += fine.weights[vertex];
      const end = fine.starts[vertex + 1];
      for (let edge = fine.starts[vertex]; edge < end; edge++) {
        const other = parents[fine.neighbours[edge]];
        if (other === parent) continue;
        if (edgeTo[other] < start) {
          edgeTo[other] = count;
          neighbours[count++] = other;
        }
        edgeWeights[edgeTo[other]] += fine.edgeWeights ? fine.edgeWeights[edge] : 1;
      }
      if (vertex === mates[first]) break;
    }
    starts[parent + 1] = count;
  }
  return { size, starts, neighbours: neighbours.subarray(0, count), weights, edgeWeights };
}

function shuffled(count: number, random: Random): Int32Array {
  const order = new Int32Array(count);
  for (let index = 0; index < count; index++) {
    const other = Math.floor(random() * (index + 1));
    order[index] = order[other];
    order[other] = index;
  }
  return order;
}
