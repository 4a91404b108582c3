export { loadOpenCascade, loadRhino, unloadKernels } from './kernels';
