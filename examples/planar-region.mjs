// Plane strain in a region bounded by curves: a thick tube under inner pressure, by a quarter.
import { createRegion, faces, solve } from 'trivar';
import { arc, line, reverse } from 'trivar/spline';

const quarter = (radius) => arc([0, 0, 0], [radius, 0, 0], [0, radius, 0], [0, Math.PI / 2]);
const outline = [
  line([10, 0, 0], [20, 0, 0]),
  quarter(20),
  line([0, 20, 0], [0, 10, 0]),
  reverse(quarter(10)),
];

const result = await solve(createRegion([outline], { unit: 'mm', name: 'tube' }), {
  analysis: 'static',
  plane: 'strain',
  material: 'steel',
  supports: [{ on: [faces.side('xmin'), faces.side('ymin')], symmetry: true }],
  loads: [{ on: faces.at([7, 7]), pressure: '30 MPa' }],
  probes: [{ name: 'bore', at: [10, 0] }],
});
console.log(`The hoop stress at the bore is ${result.probes.bore.stress.yy.toFixed(2)} MPa.`);
