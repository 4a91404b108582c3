import startOpenCascade from 'opencascade.js/dist/opencascade.full.js';
import wasm from 'opencascade.js/dist/opencascade.full.wasm?url';
import { fromOpenCascade } from 'trivar/opencascade';
import { TrivarClient } from 'trivar/web';

window.fillCylinder = async () => {
  const oc = await new startOpenCascade({ locateFile: () => wasm });
  const shape = new oc.BRepPrimAPI_MakeCylinder_1(5, 20).Shape();
  const [solid] = fromOpenCascade(oc, shape, { unit: 'mm' });
  const { summary } = await new TrivarClient().parameterize(solid);
  return summary.volume;
};
