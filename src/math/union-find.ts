/** Classes of the integers from 0 to size - 1, each at first alone. */
export class UnionFind {
  private readonly parents: Int32Array;

  constructor(size: number) {
    this.parents = new Int32Array(size).map((_, index) => index);
  }

  /** The least member of the item's class. */
  find(item: number): number {
    const { parents } = this;
    while (parents[item] !== item) {
      parents[item] = parents[parents[item]];
      item = parents[item];
    }
    return item;
  }

  union(a: number, b: number): void {
    const [rootA, rootB] = [this.find(a), this.find(b)];
    this.parents[Math.max(rootA, rootB)] = Math.min(rootA, rootB);
  }

  /** Numbers the classes from 0, in order of their least members. */
  classes(): { count: number; classOf: Int32Array } {
    const classOf = new Int32Array(this.parents.length);
    let count = 0;
    for (let item = 0; item < classOf.length; item++) {
      const root = this.find(item);
      classOf[item] = root === item ? count++ : classOf[root];
    }
    return { count, classOf };
  }
}
