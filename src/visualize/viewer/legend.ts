import { range } from '../../core/collections';
import { CATEGORIES, type Colour, RAMP } from '../colours';
import { colourOf, isConstant, type Legend } from '../scalars';
import { box } from './dom';
import { formatNumber, titleOf } from './wording';

const INTERVALS = 6;
const DIGITS = 4;
/** Values below this fraction of the range are the rounding noise of zero. */
const NOISE = 1e-7;

/** A title, a unit, and a bar with its values or a swatch for each id. */
export function drawLegend(legend: Legend, note: string): HTMLElement[] {
  const heading = [box('title', titleOf(legend.field)), box('unit', note || legend.unit)];
  if (legend.isCategorical) {
    const ids = range(Math.min(legend.max + 1, CATEGORIES.length));
    const rest = legend.max >= ids.length ? [box('', `… ${legend.max}`)] : [];
    return [...heading, box('swatches', ...ids.map((id) => swatch(legend, id)), ...rest)];
  }
  if (isConstant(legend)) return [...heading, swatch(legend, legend.max)];
  const bar = box('bar');
  bar.style.background = `linear-gradient(to top, ${RAMP.map(cssOf).join()})`;
  const ticks = range(INTERVALS + 1).map(
    (step) => legend.max - ((legend.max - legend.min) * step) / INTERVALS,
  );
  return [
    ...heading,
    box('scale', bar, box('ticks', ...ticks.map((tick) => box('', formatValue(legend, tick))))),
  ];
}

/** With enough digits to tell the values of a narrow range apart. */
export function formatValue(legend: Legend, value: number): string {
  if (legend.isCategorical) return String(Math.round(value));
  if (isConstant(legend)) return formatNumber(value, DIGITS);
  const spread = legend.max - legend.min;
  if (Math.abs(value) < NOISE * spread) return '0';
  return formatNumber(value, Math.max(DIGITS, 2 + Math.ceil(Math.log10(Math.abs(value) / spread))));
}

function swatch(legend: Legend, value: number): HTMLElement {
  const patch = box('patch');
  patch.style.background = cssOf(colourOf(legend, value));
  return box('swatch', patch, formatValue(legend, value));
}

function cssOf(colour: Colour): string {
  return `rgb(${colour.join()})`;
}
