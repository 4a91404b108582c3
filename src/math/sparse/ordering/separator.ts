import { leastBy } from '../../../core/collections';
import type { Random } from '../../random';
import { coarsen, type WeightedGraph } from './coarsen';
import { GainQueue } from './gain-queue';
import type { Graph } from './graph';

export const LEFT = 0;
export const RIGHT = 1;
export const SEPARATOR = 2;

const COARSEST_SIZE = 100;
/** Coarsening stops when a level keeps more than this share of the vertices, as a star would. */
const STALLED_COARSENING = 0.9;
const STARTS = 3;
const MOST_PASSES = 6;
/** How many moves a pass makes beyond its best state, for each vertex of the separator. */
const PATIENCE = 1;

/** A side for each vertex, such that no edge joins left to right. */
export interface Bisection {
  readonly sides: Uint8Array;
  /** Lower is better. Infinite if the left or the right is empty. */
  readonly cost: number;
}

/** A small vertex separator of a connected graph, by the multilevel method of Karypis and Kumar (1998). */
export function findSeparator(graph: Graph, random: Random): Bisection {
  const weightLimit = Math.ceil((2 * graph.size) / COARSEST_SIZE);
  const bisect = (level: WeightedGraph): Bisection => {
    if (level.size > COARSEST_SIZE) {
      const { coarse, parents } = coarsen(level, weightLimit, random);
      if (coarse.size < STALLED_COARSENING * level.size) {
        return new Refinement(level).improve(project(bisect(coarse).sides, parents));
      }
    }
    const refinement = new Refinement(level);
    const trials = Array.from({ length: STARTS }, () => refinement.grow(Math.floor(random() * level.size)));
    return leastBy(trials, ({ cost }) => cost);
  };
  const { size, starts, neighbours } = graph;
  return bisect({ size, starts, neighbours, weights: new Int32Array(size).fill(1), edgeWeights: undefined });
}

function project(coarseSides: Uint8Array, parents: Int32Array): Uint8Array {
  const sides = new Uint8Array(parents.length);
  for (let vertex = 0; vertex < parents.length; vertex++) {
    sides[vertex] = coarseSides[parents[vertex]];
  }
  return sides;
}

/** Fiduccia-Mattheyses refinement of a vertex separator, pushing it towards one side at a time. */
class Refinement {
  private sides: Uint8Array = new Uint8Array(0);
  private readonly sideWeights = new Float64Array(3);
  private readonly queue: GainQueue;
  /** The vertices changed in this pass. Each can enter the separator once and leave it once. */
  private readonly changes: Int32Array;

  constructor(private readonly graph: WeightedGraph) {
    this.queue = new GainQueue(graph.size);
    this.changes = new Int32Array(2 * graph.size);
  }

  /** Sweeps a separator across the graph from one vertex, and improves the best that it passes. */
  grow(seed: number): Bisection {
    const sides = new Uint8Array(this.graph.size).fill(RIGHT);
    sides[seed] = SEPARATOR;
    this.start(sides);
    this.push(LEFT, Infinity);
    return this.improve(sides);
  }

  improve(sides: Uint8Array): Bisection {
    this.start(sides);
    let side = this.sideWeights[LEFT] < this.sideWeights[RIGHT] ? LEFT : RIGHT;
    for (let pass = 0, failures = 0; pass < MOST_PASSES && failures < 2; pass++) {
      const before = this.cost();
      this.push(side, PATIENCE);
      failures = this.cost() < before ? 0 : failures + 1;
      side = 1 - side;
    }
    return { sides, cost: this.cost() };
  }

  private start(sides: Uint8Array): void {
    this.sides = sides;
    this.sideWeights.fill(0);
    for (let vertex = 0; vertex < sides.length; vertex++) {
      this.sideWeights[sides[vertex]] += this.graph.weights[vertex];
    }
  }

  /** The sparsity of the cut. It gives up balance for a thinner separator, such as a C⁰ interface. */
  private cost(): number {
    const product = this.sideWeights[LEFT] * this.sideWeights[RIGHT];
    return product > 0 ? this.sideWeights[SEPARATOR] / product : Infinity;
  }

  /** Moves separator vertices to `near`, pulling their neighbours in from the far side, and keeps the best state. */
  private push(near: number, patience: number): void {
    const { sides, queue, changes } = this;
    const { size, starts, neighbours } = this.graph;
    const far = 1 - near;
    queue.length = 0;
    for (let vertex = 0; vertex < size; vertex++) {
      if (sides[vertex] === SEPARATOR) queue.insert(vertex, this.gain(vertex, far));
    }
    const mostIdleMoves = patience * queue.length;
    let [bestCost, bestCount, count] = [this.cost(), 0, 0];
    for (let idleMoves = 0; idleMoves <= mostIdleMoves && queue.length > 0; idleMoves++) {
      const vertex = queue.pop();
      this.move(vertex, near);
      changes[count++] = vertex;
      for (let edge = starts[vertex], end = starts[vertex + 1]; edge < end; edge++) {
        if (sides[neighbours[edge]] !== far) continue;
        this.pull(neighbours[edge], far);
        changes[count++] = neighbours[edge];
      }
      if (this.sideWeights[far] === 0) break;
      if (this.cost() < bestCost) {
        bestCost = this.cost();
        bestCount = count;
        idleMoves = 0;
      }
    }
    while (count > bestCount) {
      const vertex = changes[--count];
      this.move(vertex, sides[vertex] === near ? SEPARATOR : far);
    }
  }

  /** How much lighter the separator gets if this vertex leaves it. */
  private gain(vertex: number, far: number): number {
    const { sides } = this;
    const { starts, neighbours, weights } = this.graph;
    let gain = weights[vertex];
    for (let edge = starts[vertex], end = starts[vertex + 1]; edge < end; edge++) {
      if (sides[neighbours[edge]] === far) gain -= weights[neighbours[edge]];
    }
    return gain;
  }

  private pull(vertex: number, far: number): void {
    const { sides, queue } = this;
    const { starts, neighbours, weights } = this.graph;
    let gain = weights[vertex];
    for (let edge = starts[vertex], end = starts[vertex + 1]; edge < end; edge++) {
      const other = neighbours[edge];
      if (sides[other] === SEPARATOR) queue.raise(other, weights[vertex]);
      else if (sides[other] === far) gain -= weights[other];
    }
    this.move(vertex, SEPARATOR);
    queue.insert(vertex, gain);
  }

  private move(vertex: number, side: number): void {
    this.sideWeights[this.sides[vertex]] -= this.graph.weights[vertex];
    this.sideWeights[side] += this.graph.weights[vertex];
    this.sides[vertex] = side;
  }
}
