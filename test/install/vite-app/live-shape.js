import startOpenCascade from 'opencascade.js/dist/opencascade.full.js';
import script from 'opencascade.js/dist/opencascade.full.js?url';
import wasm from 'opencascade.js/dist/opencascade.full.wasm?url';
import { fromOpenCascade } from 'trivar/opencascade';
import { TrivarClient } from 'trivar/web';
import bracket from './bracket.step?raw';

window.fillCylinder = async () => {
  const oc = await new startOpenCascade({ locateFile: () => wasm });
  const shape = new oc.BRepPrimAPI_MakeCylinder_1(5, 20).Shape();
  const [solid] = fromOpenCascade(oc, shape, { unit: 'mm' });
  const { summary } = await new TrivarClient().parameterize(solid);
  return summary.volume;
};

window.readBracket = async () => {
  const client = new TrivarClient({ openCascade: { script, wasm } });
  return (await client.read(new File([bracket], 'part.step'))).parts[0].name;
};
