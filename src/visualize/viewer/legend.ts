import { range } from '../../core/collections';
import { CATEGORIES, type Colour, RAMP } from '../colours';
import { colourOf, isConstant, type Legend, placeInPalette } from '../scalars';
import { box } from './dom';
import { formatNumber, titleOf } from './wording';

const MOST_INTERVALS = 8;
/** Round values keep this fraction of the bar clear of its ends, where the extremes are written. */
const END_CLEARANCE = 0.07;
const DIGITS = 4;
/** Values below this fraction of the range are written as zero. */
const NOISE = 1e-5;

/** A title, a unit, and a bar with its values or a swatch for each id. `full` spans the values beyond the bar too. */
export function drawLegend(legend: Legend, full: Legend, note: string): HTMLElement[] {
  const heading = [box('title', titleOf(legend.field)), box('unit', note || legend.unit)];
  if (legend.isCategorical) {
    const count = legend.max + 1;
    if (count > CATEGORIES.length) {
      return [...heading, box('', `${count} in all. Point at one for its number.`)];
    }
    return [...heading, box('swatches', ...range(count).map((id) => swatch(legend, id)))];
  }
  if (isConstant(legend)) return [...heading, swatch(legend, legend.max)];
  const bar = box('bar');
  bar.style.background = `linear-gradient(to top, ${RAMP.map(cssOf).join()})`;
  const ticks = [
    ...[legend.max, legend.min].map((value) => tick(legend, value, 'tick end')),
    ...roundValuesIn(legend).map((value) => tick(legend, value, 'tick')),
  ];
  const beyond = (end: 'min' | 'max', isBeyond: boolean) =>
    isBeyond ? [box('beyond', `${end === 'max' ? '▲' : '▼'} ${end}. ${formatValue(full, full[end])}`)] : [];
  return [
    ...heading,
    ...beyond('max', full.max > legend.max),
    box('scale', bar, box('ticks', ...ticks)),
    ...beyond('min', full.min < legend.min),
  ];
}

/** The multiples of a step that is 1, 2 or 5 times a power of ten. */
function roundValuesIn({ min, max }: Legend): number[] {
  const least = (max - min) / MOST_INTERVALS;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= least) ?? 10);
  return range(MOST_INTERVALS + 1)
    .map((index) => step * (Math.ceil(min / step) + index))
    .filter((value) => Math.min(value - min, max - value) > END_CLEARANCE * (max - min));
}

function tick(legend: Legend, value: number, className: string): HTMLElement {
  const label = box(className, formatValue(legend, value));
  label.style.bottom = `${100 * placeInPalette(legend, value)}%`;
  return label;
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
