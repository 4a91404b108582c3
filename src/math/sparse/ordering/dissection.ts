import type { Task } from '../../../core/task';
import { seededRandom } from '../../random';
import { components, degreeOf, subgraph, type Graph } from './graph';
import { findSeparator, LEFT, RIGHT, SEPARATOR } from './separator';

const LEAF_SIZE = 40;

/** An order of elimination with little fill, by nested dissection (George 1973): the vertices, first to last. */
export async function nestedDissection(whole: Graph, task: Task): Promise<Int32Array> {
  const random = seededRandom();
  const order = new Int32Array(whole.size);
  let ordered = 0;
  const append = (ids: Int32Array) => {
    order.set(ids, ordered);
    ordered += ids.length;
  };
  const appendLeaf = (ids: Int32Array) => append(ids.sort((a, b) => degreeOf(whole, a) - degreeOf(whole, b)));

  /** Orders some vertices of a graph, given the id in the whole graph of each vertex of that graph. */
  async function orderPart(parent: Graph, parentIds: Int32Array, vertices: Int32Array): Promise<void> {
    const ids = vertices.map((vertex) => parentIds[vertex]);
    if (ids.length <= LEAF_SIZE) return appendLeaf(ids);
    await task.checkpoint('ordering the unknowns', ordered / whole.size);
    const graph = ids.length === parent.size ? parent : subgraph(parent, vertices);
    const pieces = components(graph);
    if (pieces.length > 1) {
      for (const piece of pieces) {
        await orderPart(graph, ids, piece);
      }
      return;
    }
    const { sides, cost } = findSeparator(graph, random);
    if (cost === Infinity) return appendLeaf(ids);
    const onSide = (side: number) => identity(graph.size).filter((vertex) => sides[vertex] === side);
    await orderPart(graph, ids, onSide(LEFT));
    await orderPart(graph, ids, onSide(RIGHT));
    append(onSide(SEPARATOR).map((vertex) => ids[vertex]));
  }

  await orderPart(whole, identity(whole.size), identity(whole.size));
  return order;
}

function identity(size: number): Int32Array {
  return new Int32Array(size).map((_, index) => index);
}
