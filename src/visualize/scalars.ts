import { maximum, minimum } from '../core/collections';
import { TrivarError } from '../core/error';
import { clamp } from '../math/vector';
import { CATEGORIES, type Colour, RAMP } from './colours';

export interface FieldDescription {
  readonly name: string;
  readonly unit: string;
  readonly components: readonly string[];
}

/** One number of a field, which colours can show. */
export interface Scalar<Source extends FieldDescription> {
  readonly name: string;
  readonly field: Source;
  /** Null for the length of a vector. */
  readonly component: number | null;
}

/** What the colours mean. */
export interface Legend {
  readonly field: string;
  readonly unit: string;
  readonly min: number;
  readonly max: number;
  /** True if the values are ids, whose colours have no order. */
  readonly isCategorical: boolean;
}

/** A field that varies by less than this fraction of its size is constant but for rounding. */
const CONSTANT_SPREAD = 1e-6;

/** Each scalar field, the length of each vector, and each component as in `stress.yy`. */
export function scalarsOf<Source extends FieldDescription>(fields: readonly Source[]): Scalar<Source>[] {
  return fields.flatMap((field): Scalar<Source>[] => {
    const { name, components } = field;
    if (components.length === 1) return [{ name, field, component: 0 }];
    const parts = components.map((suffix, component) => ({ name: `${name}.${suffix}`, field, component }));
    return components.length === 3 ? [{ name, field, component: null }, ...parts] : parts;
  });
}

export function findScalar<Source extends FieldDescription>(
  fields: readonly Source[],
  name: string,
): Scalar<Source> {
  const scalars = scalarsOf(fields);
  const found = scalars.find((scalar) => scalar.name === name);
  if (found) return found;
  const names = new Set(scalars.map((scalar) => scalar.name));
  throw new TrivarError(
    'invalid-argument',
    `There is no field "${name}" to show. Use one of ${[...names].join(', ')}.`,
  );
}

/** `samples` holds all of the field's components for one point after another. */
export function scalarValues(
  { field, component }: Scalar<FieldDescription>,
  samples: ArrayLike<number>,
): Float64Array {
  const width = field.components.length;
  return Float64Array.from({ length: samples.length / width }, (_, point) =>
    component === null
      ? Math.hypot(samples[3 * point], samples[3 * point + 1], samples[3 * point + 2])
      : samples[width * point + component],
  );
}

/** One legend for the values on several parts. */
export function legendOf({ name, field }: Scalar<FieldDescription>, values: readonly Float64Array[]): Legend {
  return {
    field: name,
    unit: field.unit,
    min: minimum(values.map(minimum)),
    max: maximum(values.map(maximum)),
    isCategorical: name === 'block' || name === 'level',
  };
}

export function isConstant({ min, max }: Legend): boolean {
  return max - min <= CONSTANT_SPREAD * Math.max(-min, max);
}

export function paletteOf({ isCategorical }: Legend): readonly Colour[] {
  return isCategorical ? CATEGORIES : RAMP;
}

/** Where a value lies along its legend's palette, from 0 to 1. */
export function placeInPalette(legend: Legend, value: number): number {
  if (legend.isCategorical) return ((value % CATEGORIES.length) + 0.5) / CATEGORIES.length;
  return isConstant(legend) ? 0.5 : (value - legend.min) / (legend.max - legend.min);
}

export function colourOf(legend: Legend, value: number): Colour {
  const palette = paletteOf(legend);
  return palette[clamp(Math.floor(placeInPalette(legend, value) * palette.length), 0, palette.length - 1)];
}
