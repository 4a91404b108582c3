// The script of a written page. scripts/build-viewer.mjs bundles it, with three.js, into page.generated.ts.
import { inflateSync } from 'fflate';
import type { SceneData } from '../../visualize/viewer/scene-data';
import { Viewer } from '../../visualize/viewer/viewer';
import { unpack } from '../packing';

const text = atob(document.getElementById('scene')?.textContent ?? '');
const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
new Viewer(document.body, { scene: unpack(inflateSync(bytes)) as SceneData });
