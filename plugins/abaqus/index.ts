export { readAbaqus } from './read';
export { type AbaqusJob, writeAbaqus } from './write';
