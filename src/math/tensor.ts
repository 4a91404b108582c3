/** A small dense matrix, by rows. */
export type Rows = readonly (readonly number[])[];

/**
 * Applies one matrix along each index of a tensor, the fastest index first. If the tensor is a stack of
 * several, the index of the stack comes out as the fastest. Small plain arrays are far cheaper to make than typed ones.
 */
export function applyKronecker(matrices: readonly Rows[], tensor: readonly number[]): number[] {
  return matrices.reduce(contractAndRotate, tensor as number[]);
}

/** Applies a matrix to the fastest index of a tensor, which then becomes the slowest. */
function contractAndRotate(tensor: readonly number[], matrix: Rows): number[] {
  const columns = matrix[0].length;
  const result = new Array<number>((tensor.length / columns) * matrix.length);
  let entry = 0;
  for (const row of matrix) {
    for (let start = 0; start < tensor.length; start += columns) {
      let sum = 0;
      for (let column = 0; column < columns; column++) {
        sum += row[column] * tensor[start + column];
      }
      result[entry++] = sum;
    }
  }
  return result;
}

/** All products of one number from each list, the first list running fastest. */
export function outerProduct(lists: Rows): number[] {
  return lists.reduce<number[]>(
    (layer, factors) => {
      const product: number[] = [];
      for (const factor of factors) {
        for (const value of layer) {
          product.push(value * factor);
        }
      }
      return product;
    },
    [1],
  );
}
