export { loadOpenCascade } from '../cli/opencascade';
export { loadRhino } from '../cli/rhino';
