import { cyclic } from '../../core/collections';
import type { Quad, Side } from './mesh';

/** A side together with its quadrilateral: the way by which a walk enters that one. */
export interface Entry {
  readonly quad: Quad;
  readonly side: Side;
}

/** Quadrilaterals in a row, each sharing a rung with the next. */
export interface Strip {
  readonly entries: readonly Entry[];
  /** The entries' sides, then the side by which the strip leaves. */
  readonly rungs: readonly Side[];
  readonly isClosed: boolean;
}

/** The side some steps further anticlockwise. Two steps give the opposite one. */
export function sideAfter({ quad: { sides }, side }: Entry, steps: number): Side {
  return cyclic(sides, sides.indexOf(side) + steps);
}

/** The same side, as the quadrilateral across it has it. Null on the boundary. */
export function across({ start, end }: Pick<Side, 'start' | 'end'>): Entry | null {
  for (const quad of start.quads) {
    const side = quad.sides.find((other) => other.start === end && other.end === start);
    if (side) return { quad, side };
  }
  return null;
}

/**
 * Walks until the boundary, or until it comes round. It leaves each quadrilateral by the opposite side,
 * but the one with the index `bend` by the side `steps` after its entry.
 */
export function stripFrom(first: Entry, bend = -1, steps = 2): Strip {
  const entries = [first];
  const rungs = [first.side];
  for (;;) {
    const last = entries.length - 1;
    rungs.push(sideAfter(entries[last], last === bend ? steps : 2));
    const next = across(rungs[last + 1]);
    if (!next || entries.some(({ side }) => side === next.side)) {
      return { entries, rungs, isClosed: next !== null };
    }
    entries.push(next);
  }
}

/** The quadrilaterals about the start of a side, anticlockwise from it, for as long as they lie between cuts. */
export function fanFrom(first: Entry): Entry[] {
  const fan: Entry[] = [];
  let entry: Entry | null = first;
  while (
    entry &&
    !entry.side.guide &&
    !sideAfter(entry, 3).guide &&
    fan.length < first.side.start.quads.length - 1
  ) {
    fan.push(entry);
    entry = across(sideAfter(entry, 3));
  }
  return fan;
}
