import { type LengthUnit, millimetresPer } from '../brep/units';
import { TrivarError } from '../core/error';
import { suggestion } from './spelling';

export interface Unit {
  /** Its size in SI base units. */
  readonly factor: number;
  /** The powers of length, mass, time and temperature. */
  readonly powers: readonly number[];
  /** The reading at 0 °C, for a scale of temperature on its own. */
  readonly freezingPoint?: number;
}

const ONE: Unit = { factor: 1, powers: [0, 0, 0, 0] };
const POUND = 0.45359237;
const POUND_FORCE = POUND * 9.80665;
const PSI = POUND_FORCE / 0.0254 ** 2;
const LENGTHS: readonly LengthUnit[] = ['nm', 'um', 'mm', 'cm', 'dm', 'm', 'km', 'mil', 'in', 'ft', 'yd'];

function family(powers: readonly number[], factors: Record<string, number>): [string, Unit][] {
  return Object.entries(factors).map(([symbol, factor]) => [symbol, { factor, powers }]);
}

function temperatureScale(symbols: string[], factor: number, freezingPoint: number): [string, Unit][] {
  return symbols.map((symbol) => [symbol, { factor, powers: [0, 0, 0, 1], freezingPoint }]);
}

/** Listed one by one: with free prefixes, "mPa" would pass for "MPa". */
const UNITS: ReadonlyMap<string, Unit> = new Map([
  ...family([1, 0, 0, 0], Object.fromEntries(LENGTHS.map((unit) => [unit, millimetresPer(unit) / 1000]))),
  ...family([0, 1, 0, 0], { g: 1e-3, kg: 1, t: 1e3, lb: POUND, lbm: POUND }),
  ...family([0, 0, 1, 0], { ms: 1e-3, s: 1, min: 60, h: 3600 }),
  ...family([1, 1, -2, 0], {
    N: 1,
    kN: 1e3,
    MN: 1e6,
    kgf: 9.80665,
    lbf: POUND_FORCE,
    kip: 1e3 * POUND_FORCE,
  }),
  ...family([-1, 1, -2, 0], { Pa: 1, kPa: 1e3, MPa: 1e6, GPa: 1e9, mbar: 100, bar: 1e5, atm: 101325 }),
  ...family([-1, 1, -2, 0], { psi: PSI, ksi: 1e3 * PSI, Msi: 1e6 * PSI }),
  ...family([2, 1, -2, 0], { J: 1, kJ: 1e3, Btu: 1055.05585262 }),
  ...family([2, 1, -3, 0], { mW: 1e-3, W: 1, kW: 1e3, MW: 1e6 }),
  ...temperatureScale(['K'], 1, 273.15),
  ...temperatureScale(['°C', 'degC'], 1, 0),
  ...temperatureScale(['°F', 'degF'], 5 / 9, 32),
]);

const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';
const TOKEN = /[\p{L}°]+|-?\d+|\S/gu;

/** Reads products, quotients, whole powers and brackets, from left to right: `W/(m²·K)`, `kg m^-3`, `1/K`. */
export function parseUnit(text: string): Unit {
  const tokens = [...(inPlainText(text).match(TOKEN) ?? [])];
  const malformed = () =>
    new TrivarError('unknown-unit', `"${text}" is not a unit. Write units like N/mm^2 or W/(m*K).`);

  const readProduct = (): Unit => {
    let unit = tokens[0] === '/' ? ONE : readPower();
    while (tokens.length > 0 && tokens[0] !== ')') {
      const operator = tokens[0] === '*' || tokens[0] === '/' ? tokens.shift() : '*';
      unit = times(unit, readPower(), operator === '/' ? -1 : 1);
    }
    return unit;
  };
  const readPower = (): Unit => {
    const base = readBase();
    const hasCaret = tokens[0] === '^' && tokens.shift();
    if (/\d/.test(tokens[0] ?? '')) return times(ONE, base, Number(tokens.shift()));
    if (hasCaret) throw malformed();
    return base;
  };
  const readBase = (): Unit => {
    const token = tokens.shift() ?? '';
    if (token === '1') return ONE;
    if (/[\p{L}°]/u.test(token)) return lookUp(token);
    if (token !== '(') throw malformed();
    const inner = readProduct();
    if (tokens.shift() !== ')') throw malformed();
    return inner;
  };

  const unit = readProduct();
  if (tokens.length > 0) throw malformed();
  return unit;
}

function inPlainText(text: string): string {
  return text
    .replace(/[⁰¹²³⁴⁵⁶⁷⁸⁹]/g, (digit) => String(SUPERSCRIPTS.indexOf(digit)))
    .replace(/[⁻−]/g, '-')
    .replace(/[·⋅×]/g, '*')
    .replace(/[µμ]/g, 'u');
}

function lookUp(symbol: string): Unit {
  const unit = UNITS.get(symbol);
  if (unit) return unit;
  throw new TrivarError(
    'unknown-unit',
    `"${symbol}" is not a known unit. ${suggestion(symbol, [...UNITS.keys()])}`,
  );
}

/** a · bⁿ */
function times(a: Unit, b: Unit, n: number): Unit {
  return { factor: a.factor * b.factor ** n, powers: a.powers.map((power, at) => power + n * b.powers[at]) };
}
