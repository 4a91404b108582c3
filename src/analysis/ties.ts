import type { BoundaryRule } from '../bezier/boundary-rule';
import type { Contact } from '../bezier/contacts';
import { groupBy, range, sum } from '../core/collections';
import { addProduct, byColumns, transposed } from '../math/kernels/dense';
import type { SparseMatrix } from '../math/sparse/matrix';
import { AXES, scale, type Vector3 } from '../math/vector';
import type { Assembler } from './assembler';
import type { Discretization } from './discretization';
import { fillFlux, type FluxLaw, lawAt, modulusOf } from './flux';
import { penaltiesFor } from './weak-supports';

/** The functions of one of two elements, at the points where they touch. */
interface Trace {
  readonly ids: Int32Array;
  readonly points: readonly TracePoint[];
}

interface TracePoint {
  readonly measure: number;
  readonly normal: Vector3;
  readonly law: FluxLaw<number>;
  /** The inverse of the penalty that this side would need by itself. */
  readonly compliance: number;
  readonly values: Float64Array;
  readonly gradients: Float64Array;
}

/**
 * Ties the solids of a mesh where they touch, by Nitsche's method: adds ∫ β [u][v] - {t(u)}[v] - {t(v)}[u] to the
 * matrix, and the term of the prestress to the load. The mean {t} leans on the softer and coarser side, so that
 * neither unlike materials nor thin cuts call for a large β (Annavarapu, Hautefeuille and Dolbow 2012).
 */
export async function addTies(
  { discretization, task }: Assembler,
  laws: readonly FluxLaw[],
  matrix: SparseMatrix,
  load?: Float64Array,
): Promise<void> {
  const { contacts, workspace } = discretization;
  if (contacts.length === 0) return;
  await workspace.scopedAsync(async () => {
    const ties = new Ties(discretization, laws);
    for (const [index, contact] of contacts.entries()) {
      await task.checkpoint('bonding', index / contacts.length);
      ties.add(contact, matrix, load);
    }
  });
}

class Ties {
  private readonly width: number;
  private readonly penalties: ReadonlyMap<number, number>;
  private readonly buffers;

  constructor(
    private readonly discretization: Discretization,
    private readonly laws: readonly FluxLaw[],
  ) {
    const { workspace, contacts, mostFunctions, mostPoints, options } = discretization;
    const { width } = laws[0];
    const sides = groupBy(
      contacts.flatMap(({ sides }) => sides),
      ({ rule }) => rule.element,
    );
    const areas = [...sides].map(([element, own]) => {
      const byFace = new Map(own.map(({ face, span }) => [face, span]));
      return [element, sum(byFace.values()) * options.meshUnit ** 2] as const;
    });
    this.width = width;
    this.penalties = penaltiesFor(discretization, new Map(areas));
    const functions = 2 * mostFunctions;
    this.buffers = {
      jumps: workspace.doubles(functions * mostPoints),
      forces: workspace.doubles(width ** 2 * functions * mostPoints),
      half: workspace.doubles((width * functions) ** 2),
      element: workspace.doubles((width * functions) ** 2),
    };
  }

  add({ sides }: Contact, matrix: SparseMatrix, load?: Float64Array): void {
    const { discretization, width } = this;
    const { jumps, forces, half } = this.buffers;
    const batches = sides.map(({ rule }) => discretization.inBatches(rule));
    let ids: number[] = [];
    for (let batch = 0; batch < batches[0].length; batch++) {
      const traces = sides.map(({ gap }, side) => this.traceOn(batches[side][batch], gap));
      ids = traces.flatMap((trace) => [...trace.ids]);
      const [rows, count] = [width ** 2 * ids.length, traces[0].points.length];
      if (batch === 0) discretization.workspace.clear(half.subarray(0, rows * ids.length));
      range(count).forEach((point) => this.fillColumns(traces, point, ids, load));
      addProduct(
        discretization.workspace,
        byColumns(half, rows, ids.length),
        byColumns(forces, rows, count),
        transposed(byColumns(jumps, ids.length, count)),
      );
    }
    matrix.addElement(ids, this.symmetrized(ids.length));
  }

  private traceOn(rule: BoundaryRule, gap: number): Trace {
    const { solidOf, options } = this.discretization;
    const piece = this.discretization.evaluate(rule);
    const [{ values, columnStride }, gradients] = [piece.values, piece.gradients()];
    const penalty = this.penalties.get(rule.element) ?? 0;
    // Off its element's material, a polynomial of degree p can grow like cosh(2p √(gap / depth)), as Chebyshev's does.
    const growth = Math.cosh(Math.sqrt((gap * options.meshUnit * penalty) / 2));
    const points = piece.measures.map((measure, point) => {
      const law = lawAt(this.laws[solidOf[rule.element]], piece.position(point));
      return {
        measure,
        normal: piece.normal(point),
        law,
        compliance: 1 / (modulusOf(law) * penalty * growth ** 2),
        values: values.slice(columnStride * point, columnStride * point + piece.ids.length),
        gradients: gradients.values.slice(gradients.rows * point, gradients.rows * (point + 1)),
      };
    });
    return { ids: piece.ids, points };
  }

  /** At one point: the jump of each function, and each component of β [u] / 2 - {t(u)} for each unknown. */
  private fillColumns(
    traces: readonly Trace[],
    point: number,
    ids: readonly number[],
    load?: Float64Array,
  ): void {
    const { width } = this;
    const { jumps, forces } = this.buffers;
    const here = traces.map(({ points }) => points[point]);
    const [{ measure, normal }] = here;
    const penalty = 1 / sum(here.map(({ compliance }) => compliance));
    const prestress = penalty * sum(here.map(({ compliance, law }) => compliance * law.prestress));
    const flux = new Float64Array(3 * width);
    here.forEach(({ law, compliance, values, gradients }, side) => {
      const [first, sign] = side === 0 ? [0, 1] : [traces[0].ids.length, -1];
      for (let component = 0; component < width; component++) {
        // The law is symmetric, so d · σ(u) n is ∇u : σ(d ⊗ n).
        fillFlux(
          flux,
          law,
          AXES[component].flatMap((part) => scale(normal, part * penalty * compliance)),
        );
        for (let local = 0; local < values.length; local++) {
          const jump = (jumps[ids.length * point + first + local] = sign * values[local]);
          const row = width * (ids.length * (width * point + component) + first + local);
          for (let axis = 0; axis < width; axis++) {
            const traction =
              flux[3 * axis] * gradients[3 * local] +
              flux[3 * axis + 1] * gradients[3 * local + 1] +
              flux[3 * axis + 2] * gradients[3 * local + 2];
            forces[row + axis] = measure * ((axis === component ? (penalty * jump) / 2 : 0) - traction);
          }
          if (load) {
            load[width * ids[first + local] + component] -= measure * prestress * normal[component] * jump;
          }
        }
      }
    });
  }

  /** `half` is a square matrix stored by column, with a column for each component of each function's jump. */
  private symmetrized(functions: number): Float64Array {
    const { half, element } = this.buffers;
    const size = this.width * functions;
    for (let column = 0; column < size; column++) {
      for (let row = column; row < size; row++) {
        element[row + size * column] = half[row + size * column] + half[column + size * row];
      }
    }
    return element;
  }
}
