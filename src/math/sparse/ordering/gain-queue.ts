/** A binary heap of vertices, greatest gain first, in which gains can only rise. */
export class GainQueue {
  length = 0;
  private readonly heap: Int32Array;
  private readonly places: Int32Array;
  private readonly gains: Int32Array;

  constructor(vertexCount: number) {
    this.heap = new Int32Array(vertexCount);
    this.places = new Int32Array(vertexCount);
    this.gains = new Int32Array(vertexCount);
  }

  insert(vertex: number, gain: number): void {
    this.gains[vertex] = gain;
    this.siftUp(vertex, this.length++);
  }

  /** The vertex must be in the queue. */
  raise(vertex: number, amount: number): void {
    this.gains[vertex] += amount;
    this.siftUp(vertex, this.places[vertex]);
  }

  pop(): number {
    const { heap, gains } = this;
    const top = heap[0];
    const last = heap[--this.length];
    let place = 0;
    for (let child = 1; child < this.length; child = 2 * place + 1) {
      if (child + 1 < this.length && gains[heap[child + 1]] > gains[heap[child]]) child++;
      if (gains[heap[child]] <= gains[last]) break;
      this.put(heap[child], place);
      place = child;
    }
    this.put(last, place);
    return top;
  }

  private siftUp(vertex: number, place: number): void {
    const { heap, gains } = this;
    while (place > 0 && gains[heap[(place - 1) >> 1]] < gains[vertex]) {
      this.put(heap[(place - 1) >> 1], place);
      place = (place - 1) >> 1;
    }
    this.put(vertex, place);
  }

  private put(vertex: number, place: number): void {
    this.heap[place] = vertex;
    this.places[vertex] = place;
  }
}
