// Every function listed here becomes a method of `Workspace.kernels`. A `usize` is an address in bytes;
// counts and strides are in entries.
export { addProduct } from './product';
export { clear, reservedBytes } from './memory';
export { addElement, multiplyBlocks, multiplyInterleaved } from './sparse';
export { subtractCombination, subtractProjection } from './lanes';
export {
  extendAdd,
  factorizePanel,
  gatherNodes,
  scatterNodes,
  substituteBackward,
  substituteForward,
} from './cholesky';
export { addScaled, dot, multiplyDiagonal, scale, sweepBackward, sweepForward } from './iteration';
export {
  applyHookesLaw,
  jacobianOf,
  mapPoints,
  rationalize,
  scaleColumns,
  tabulateProduct,
  tabulateScattered,
  transformSlopes,
} from './element';
