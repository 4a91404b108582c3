export type { Subject, ViewOptions } from '../visualize/subject';
export { writeHtml } from './html/write';
export { readTrivar, writeTrivar } from './trivar/file';
export { writeVtu } from './vtu/write';
