// Steady heat in a cooling fin, made as a NURBS block with no CAD kernel, and a page that shows it.
import { writeFileSync } from 'node:fs';
import { faces, solve, volumeFromBlocks } from 'trivar';
import { writeHtml } from 'trivar/formats';
import { extrude, line } from 'trivar/spline';

const block = extrude(extrude(line([0, 0, 0], [100, 0, 0]), [0, 20, 0]), [0, 0, 2]);
const root = faces.side('xmin');

const result = await solve(volumeFromBlocks([block], { unit: 'mm', name: 'fin' }), {
  analysis: 'heat',
  material: 'aluminium',
  heat: [
    { name: 'root', on: root, temperature: '100 °C' },
    { name: 'air', on: faces.except(root), convection: '25 W/(m²·K)', ambient: '20 °C' },
  ],
  probes: [{ name: 'tip', at: [100, 10, 1] }],
});
console.log(`The tip is at ${result.probes.tip.temperature.toFixed(1)} °C.`);
console.log(`The fin carries ${result.heatFlows[0].power.toFixed(2)} W.`);
writeFileSync('fin.html', writeHtml(result));
