export { fromRhino, type FromRhinoOptions, read3dm } from './read';
