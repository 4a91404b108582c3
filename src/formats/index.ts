export type { Subject, ViewOptions } from '../visualize/subject';
export { writeHtml } from './html/write';
export { readObj } from './mesh/obj';
export { readOff } from './mesh/off';
export { readPly } from './mesh/ply';
export type { MeshReadOptions } from './mesh/polygons';
export { readStl } from './mesh/stl';
export { readTrivar, writeTrivar } from './trivar/file';
export { writeVtu } from './vtu/write';
