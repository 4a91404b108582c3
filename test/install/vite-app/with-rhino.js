import script from 'rhino3dm/rhino3dm.js?url';
import wasm from 'rhino3dm/rhino3dm.wasm?url';

export default { rhino: { script, wasm } };
