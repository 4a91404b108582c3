// A verb surface is revolved into a NURBS volume, and a side of that volume goes back to verb.
import { summarize, volumeFromBlocks } from 'trivar';
import { revolve, sideOf } from 'trivar/spline';
import { fromVerb, toVerb } from 'trivar/verb';
// The package's main file needs a browser's window.
import verb from 'verb-nurbs/build/js/verb.es.js';

const section = verb.geom.NurbsSurface.byCorners([10, 0, 0], [20, 0, 0], [20, 0, 5], [10, 0, 5]);
const block = revolve(fromVerb(section), [0, 0, 0], [0, 0, 1], Math.PI / 2);
const { certified, volume } = summarize(volumeFromBlocks([block], { unit: 'mm' }));
console.log(`The elbow holds ${volume.toFixed(2)} mm³, and is ${certified ? '' : 'not '}certified.`);

const outside = toVerb(verb, sideOf(block, 1));
const [x, y] = outside.point(0.5, 0.3);
console.log(`verb finds its outer side at a radius of ${Math.hypot(x, y).toFixed(3)} mm.`);
