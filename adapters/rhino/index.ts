export { fromRhino, type FromRhinoOptions, read3dm } from './read';
export { write3dm } from './write';
export { toRhino, toRhinoBreps } from './write-objects';
