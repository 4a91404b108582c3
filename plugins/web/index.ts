export type { DisplayMesh } from '../../src/visualize/display-mesh';
export type { Viewable } from '../../src/visualize/viewer/scene-data';
export { type FileOptions, type RemoteResult, type RemoteVolume, TrivarClient } from './client';
export type { ClientOptions, FileContents, KernelFiles, Part } from './protocol';
