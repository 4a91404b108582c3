import { TrivarError } from '../../core/error';
import type { Workspace } from './workspace';

/** A matrix in a workspace. Entry (i, j) is `values[i * rowStride + j * columnStride]`. */
export interface DenseMatrix {
  readonly values: Float64Array;
  readonly rows: number;
  readonly columns: number;
  readonly rowStride: number;
  readonly columnStride: number;
}

/** Reads an array as a matrix stored column by column. */
export function byColumns(values: Float64Array, rows: number, columns: number): DenseMatrix {
  if (values.length < rows * columns) {
    throw new TrivarError(
      'internal',
      `${values.length} values do not fill a matrix of ${rows} x ${columns}.`,
    );
  }
  return { values, rows, columns, rowStride: 1, columnStride: rows };
}

/** The transpose, on the same values. */
export function transposed({ values, rows, columns, rowStride, columnStride }: DenseMatrix): DenseMatrix {
  return { values, rows: columns, columns: rows, rowStride: columnStride, columnStride: rowStride };
}

/** C += scale A B (GEMM). C is stored by column. */
export function addProduct(
  workspace: Workspace,
  c: DenseMatrix,
  a: DenseMatrix,
  b: DenseMatrix,
  scale = 1,
): void {
  accumulate(workspace, c, a, b, scale, false);
}

/** C += scale A B on and below the diagonal of C only, at half the cost. With B = Aᵀ this is SYRK. */
export function addLowerProduct(
  workspace: Workspace,
  c: DenseMatrix,
  a: DenseMatrix,
  b: DenseMatrix = transposed(a),
  scale = 1,
): void {
  accumulate(workspace, c, a, b, scale, true);
}

function accumulate(
  workspace: Workspace,
  c: DenseMatrix,
  a: DenseMatrix,
  b: DenseMatrix,
  scale: number,
  lowerOnly: boolean,
): void {
  if (a.rows !== c.rows || b.columns !== c.columns || a.columns !== b.rows || c.rowStride !== 1) {
    throw new TrivarError('internal', 'The matrices of a product do not fit together.');
  }
  workspace.kernels.addProduct(
    c.rows,
    c.columns,
    a.columns,
    scale,
    workspace.address(a.values),
    a.rowStride,
    a.columnStride,
    workspace.address(b.values),
    b.columnStride,
    b.rowStride,
    workspace.address(c.values),
    c.columnStride,
    lowerOnly,
  );
}

/** Some of the rows, on the same values. */
export function everyNthRow(matrix: DenseMatrix, first: number, step: number): DenseMatrix {
  return { ...matrix, values: matrix.values.subarray(first), rows: matrix.rows / step, rowStride: step };
}
