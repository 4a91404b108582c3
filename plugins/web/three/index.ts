export type { Mark } from '../../../src/visualize/viewer/marks';
export type { Picked } from '../../../src/visualize/viewer/viewer';
export { defineViewer, type ViewerElement } from './element';
export { type ThreeGeometry, toThree } from './geometry';
