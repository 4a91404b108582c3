// Every function listed here becomes a method of `Workspace.kernels`. A `usize` is an address in bytes;
// counts and strides are in entries.
export { addProduct } from './product';
export { clear, reservedBytes } from './memory';
export { addElement, multiplyBlocks, multiplyInterleaved } from './sparse';
