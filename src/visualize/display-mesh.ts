import { resultFieldsOf, usualFieldOf, volumeFieldsOf } from './fields';
import type { Outline } from './outline';
import { colourOf, findScalar, type Legend, legendOf, scalarValues } from './scalars';
import { skinOf } from './skin';
import { offsetsOf, type Subject, type ViewOptions, volumeOf } from './subject';

/** A coloured mesh for a host to draw, in the model's unit. */
export interface DisplayMesh extends Outline {
  /** The field at each vertex, in the legend's unit. */
  readonly values: Float64Array;
  /** Red, green and blue of each vertex, from 0 to 255. */
  readonly colours: Uint8Array;
  /** Its range is that of `values`, and so of the boundary alone. */
  readonly legend: Legend;
}

/** The boundary of a subject, or its elements in the plane, coloured by a field and deformed if asked. */
export function displayMesh(subject: Subject, options: ViewOptions = {}): DisplayMesh {
  const offsets = offsetsOf(subject, options);
  const fields = [...resultFieldsOf(subject, options.mode), ...volumeFieldsOf(subject)];
  const scalar = findScalar(fields, options.field ?? usualFieldOf(subject));

  const { sample, ...outline } = skinOf(volumeOf(subject), { offsets });
  const values = scalarValues(scalar, sample(scalar.field));
  const legend = legendOf(scalar, [values]);
  const colours = new Uint8Array(3 * values.length);
  values.forEach((value, vertex) => colours.set(colourOf(legend, value), 3 * vertex));
  return { ...outline, values, colours, legend };
}
