import { expect, it } from 'vitest';
import { DIMENSIONS, QuantityReader } from '../../src/analysis/quantity';
import { expectNear } from './shapes';

const read = (dimension, quantity) => new QuantityReader(DIMENSIONS[dimension]).scalar(quantity);

// Factors from NIST Special Publication 811, appendix B.
it.each([
  ['stress', '2.1e5 N/mm²', 2.1e5],
  ['stress', '3N/mm2', 3],
  ['stress', '1 psi', 6.894757e-3],
  ['stress', '−2 ksi', -13.789514],
  ['stress', '1 lbf/in^2', 6.894757e-3],
  ['stress', '6 bar', 0.6],
  ['force', '1 lbf', 4.448222],
  ['force', '2 kg·m·s⁻²', 2],
  ['length', '5 µm', 0.005],
  ['density', '7850 kg m^-3', 7.85e-9],
  ['density', '1 lb/in³', 2.76799e-8],
  ['conductivity', '1 Btu/(h*ft*degF)', 1.730735e-3],
  ['convection', '750 W/(m²·°C)', 7.5e-4],
  ['expansion', '10e-6 1/°F', 18e-6],
  ['temperature', '-40 °F', -40],
  ['temperature', { value: 300, unit: 'K' }, 26.85],
  ['temperatureChange', '300 K', 300],
  ['force', 0, 0],
])('reads the %s %o', (dimension, quantity, expected) => {
  expectNear(read(dimension, quantity), expected, 1e-6);
});

it.each([
  [210, /210 has no unit\. Give a stress/],
  ['210', /has no unit/],
  ['210 Gpa', /"Gpa" is not a known unit\. Did you mean "GPa"\?/],
  ['1 mPa', /Did you mean "MPa"/],
  ['5 N', /wrong kind of unit/],
  ['5 N/(mm^2', /is not a unit/],
  ['5 N/mm^', /is not a unit/],
  ['1,5 MPa', /is not a unit/],
  ['MPa', /is not a quantity/],
  [{ value: NaN, unit: 'MPa' }, /is not a quantity/],
  [null, /is not a quantity/],
])('refuses %o as a stress', (quantity, message) => {
  expect(() => read('stress', quantity)).toThrow(message);
});
