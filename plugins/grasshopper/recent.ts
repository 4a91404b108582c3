import { createHash } from 'node:crypto';

/** Keeps what was used last, up to a total size. */
export class RecentValues<Value> {
  /** The oldest first. */
  private readonly values = new Map<string, Value>();
  private size = 0;

  constructor(
    private readonly capacity: number,
    private readonly sizeOf: (value: Value) => number = () => 1,
  ) {}

  get(key: string): Value | undefined {
    const value = this.values.get(key);
    if (value !== undefined) this.set(key, value);
    return value;
  }

  set(key: string, value: Value): void {
    this.delete(key);
    this.values.set(key, value);
    this.size += this.sizeOf(value);
    for (const oldest of this.values.keys()) {
      if (this.size <= this.capacity) return;
      this.delete(oldest);
    }
  }

  private delete(key: string): void {
    const value = this.values.get(key);
    if (value !== undefined) this.size -= this.sizeOf(value);
    this.values.delete(key);
  }
}

export function keyOf(data: unknown): string {
  return createHash('sha256').update(JSON.stringify(data)).digest('base64');
}
