import { TrivarError } from '../../core/error';
import type { Task } from '../../core/task';
import type { Workspace } from '../kernels/workspace';
import { lengthOf, type FactorPlan, type Front, type Panel } from './fronts';
import type { SparseMatrix } from './matrix';
import { findEntry } from './pattern';
import type { SymbolicFactor } from './symbolic';

/** The matrix to factorize: `matrix + added.scale * added.matrix`, with the identity on fixed unknowns. */
export interface System {
  readonly matrix: SparseMatrix;
  readonly fixed: Uint8Array;
  readonly added?: { readonly matrix: SparseMatrix; readonly scale: number };
}

const STAGE = 'factorizing the matrix';

/** One run of the multifrontal method (Duff and Reid 1983; Liu 1992), which fills `factor`. */
export class Elimination {
  private readonly workspace: Workspace;
  private readonly updates: Float64Array;
  /** For the present front: the first row of each rank, and the address at which each column would have row 0. */
  private readonly rowOfRank: Int32Array;
  private readonly origins: Int32Array;
  private readonly places: Int32Array;

  constructor(
    private readonly system: System,
    private readonly symbolic: SymbolicFactor,
    private readonly plan: FactorPlan,
    private readonly factor: Float64Array,
  ) {
    this.workspace = symbolic.pattern.workspace;
    this.updates = this.workspace.doubles(plan.updatesLength);
    this.rowOfRank = new Int32Array(symbolic.order.length);
    this.origins = this.workspace.integers(plan.largestFront);
    this.places = this.workspace.integers(plan.largestFront);
  }

  async run(task: Task): Promise<void> {
    let flops = 0;
    for (const front of this.plan.fronts) {
      await task.checkpoint(STAGE, flops / this.plan.flops);
      this.open(front);
      this.addEntries(front);
      for (const child of front.supernode.children) {
        this.addUpdate(this.plan.fronts[child]);
      }
      for (const [index, panel] of front.pivotPanels.entries()) {
        this.factorizePanel(panel);
        for (const target of front.pivotPanels.slice(index + 1)) {
          this.subtractOuterProduct(panel, target, this.factor);
          await task.checkpoint(STAGE, flops / this.plan.flops);
        }
        for (const target of front.updatePanels) {
          this.subtractOuterProduct(panel, target, this.updates);
          await task.checkpoint(STAGE, flops / this.plan.flops);
        }
      }
      flops += front.flops;
    }
  }

  private open({ supernode: { first, count, border }, pivotPanels, updatePanels }: Front): void {
    const { blockSize } = this.system.matrix;
    for (let index = 0; index < count + border.length; index++) {
      this.rowOfRank[index < count ? first + index : border[index - count]] = blockSize * index;
    }
    this.setOrigins(pivotPanels, this.factor);
    this.setOrigins(updatePanels, this.updates);
    const offset = updatePanels[0]?.offset ?? 0;
    this.workspace.clear(this.updates.subarray(offset, offset + lengthOf(updatePanels)));
  }

  private setOrigins(panels: readonly Panel[], values: Float64Array): void {
    for (const { first, columns, rows, offset } of panels) {
      for (let column = 0; column < columns; column++) {
        this.origins[first + column] = values.byteOffset + 8 * (offset + column * rows - first);
      }
    }
  }

  private addEntries({ supernode: { first, count } }: Front): void {
    const { order, ranks, graph } = this.symbolic;
    for (let rank = first; rank < first + count; rank++) {
      const node = order[rank];
      this.addBlock(node, node);
      for (let edge = graph.starts[node]; edge < graph.starts[node + 1]; edge++) {
        if (ranks[graph.neighbours[edge]] > rank) this.addBlock(graph.neighbours[edge], node);
      }
    }
  }

  private addBlock(rowNode: number, columnNode: number): void {
    const { matrix, fixed, added } = this.system;
    const { pattern, ranks } = this.symbolic;
    const size = matrix.blockSize;
    const entry = findEntry(pattern, Math.max(rowNode, columnNode), Math.min(rowNode, columnNode));
    const [top, left] = [this.rowOfRank[ranks[rowNode]], this.rowOfRank[ranks[columnNode]]];
    for (let j = 0; j < size; j++) {
      const start = ((this.origins[left + j] >>> 0) - this.factor.byteOffset) / 8 + top;
      for (let i = rowNode === columnNode ? j : 0; i < size; i++) {
        if (fixed[size * rowNode + i] || fixed[size * columnNode + j]) {
          if (top + i === left + j) this.factor[start + i] = 1;
          continue;
        }
        const index = size * size * entry + (rowNode > columnNode ? size * i + j : size * j + i);
        let value = matrix.values[index];
        if (added?.matrix.blockSize === size) value += added.scale * added.matrix.values[index];
        else if (added && i === j) value += added.scale * added.matrix.values[entry];
        this.factor[start + i] = value;
      }
    }
  }

  private addUpdate({ supernode: { count, border }, updatePanels }: Front): void {
    const { workspace, places } = this;
    const { blockSize } = this.system.matrix;
    for (let index = 0; index < border.length; index++) {
      for (let component = 0; component < blockSize; component++) {
        places[blockSize * (count + index) + component] = this.rowOfRank[border[index]] + component;
      }
    }
    for (const { first, columns, rows, offset } of updatePanels) {
      const [panel, panelPlaces] = [this.updates.byteOffset + 8 * offset, places.byteOffset + 4 * first];
      workspace.kernels.extendAdd(rows, columns, panel, panelPlaces, this.origins.byteOffset);
    }
  }

  private factorizePanel({ rows, columns, offset }: Panel): void {
    this.workspace.kernels.factorizePanel(rows, columns, this.factor.byteOffset + 8 * offset, rows);
    // A bad pivot spreads NaN to all that follow it.
    if (!(this.factor[offset + (columns - 1) * (rows + 1)] > 0)) throw notPositiveDefinite();
  }

  private subtractOuterProduct(panel: Panel, target: Panel, targetValues: Float64Array): void {
    const source = this.factor.byteOffset + 8 * (panel.offset + target.first - panel.first);
    this.workspace.kernels.addProduct(
      target.rows,
      target.columns,
      panel.columns,
      -1,
      source,
      1,
      panel.rows,
      source,
      1,
      panel.rows,
      targetValues.byteOffset + 8 * target.offset,
      target.rows,
      true,
    );
  }
}

export function notPositiveDefinite(): TrivarError {
  return new TrivarError(
    'not-positive-definite',
    'The matrix is singular or not positive definite. Check that every part is held against rigid motion, ' +
      'that the material is valid, and that no element is inverted.',
  );
}
