import type { Field } from '../../analysis/fields';
import { degreesOf } from '../../bezier/mesh';
import { millimetresPer } from '../../brep/units';
import { groupBy, maximum, range, sum } from '../../core/collections';
import { resultFieldsOf } from '../../visualize/fields';
import { isResult, listOf, modeCountOf, type Subject, volumeOf } from '../../visualize/subject';
import { CELL_TYPES, pointOrder } from './cells';
import { bezierWeights, type Coefficients, extracted, interpolated } from './coefficients';
import { type DataArray, encodeGrid } from './xml';

/** Cells share no points, since stresses, and even weights, may jump between elements. */
interface Cell {
  readonly part: number;
  readonly element: number;
  readonly block: number;
  readonly degrees: readonly number[];
  readonly type: number;
  readonly firstPoint: number;
  /** Its points in VTK's order, as places in the element's grid. */
  readonly order: readonly number[];
}

/** A field on one part. */
interface PointField extends Omit<Field, 'at'> {
  readonly part: number;
  readonly coefficients: Coefficients;
}

/**
 * A VTK unstructured grid with one rational Bézier cell for each element. Points are in millimetres, like
 * displacements, whatever the model's unit.
 */
export function writeVtu(subjects: Subject | readonly Subject[]): Uint8Array {
  const parts = listOf(subjects);
  const cells = cellsOf(parts);
  const pointCount = sum(cells.map(({ order }) => order.length));
  const fields = [...groupBy(parts.flatMap(fieldsOf), ({ name }) => name).values()];
  const names = fields.map(([{ name }]) => name);
  const weights = parts.map((part) => bezierWeights(volumeOf(part).extract()));

  const fieldArrays = fields.map((group): DataArray => {
    const [{ name, unit, components }] = group;
    const sources = parts.map((_, index) => group.find(({ part }) => part === index)?.coefficients);
    // A part with no displacement stays where it is when warped; other fields that it lacks have no value.
    const values = gather(cells, sources, components.length, unit === 'mm' ? 0 : NaN);
    return { name, values, components: components.length > 1 ? components : 1 };
  });
  return encodeGrid({
    pointCount,
    cellCount: cells.length,
    fieldData: {
      arrays: metadataOf(
        parts,
        fields.map(([field]) => field),
      ),
    },
    piece: {
      PointData: {
        roles: {
          RationalWeights: 'RationalWeights',
          Scalars: names.find((name) => name === 'vonMises' || name === 'temperature'),
          Vectors: names.find((name) => name === 'displacement' || name === 'mode1'),
        },
        arrays: [{ name: 'RationalWeights', values: gather(cells, weights, 1) }, ...fieldArrays],
      },
      CellData: { roles: { HigherOrderDegrees: 'HigherOrderDegrees' }, arrays: cellArraysOf(cells) },
      Points: { arrays: [{ name: 'Points', components: 3, values: gather(cells, parts.map(pointsOf), 3) }] },
      Cells: {
        arrays: [
          { name: 'connectivity', values: new Int32Array(pointCount).map((_, point) => point) },
          {
            name: 'offsets',
            values: Int32Array.from(cells, ({ firstPoint, order }) => firstPoint + order.length),
          },
          { name: 'types', values: Uint8Array.from(cells, ({ type }) => type) },
        ],
      },
    },
  });
}

function cellsOf(parts: readonly Subject[]): Cell[] {
  const orders = new Map<string, number[]>();
  let pointCount = 0;
  return parts.flatMap((subject, part) => {
    const { dimension, elements, geometry } = volumeOf(subject).extract();
    return elements.map(({ patch: block }, element) => {
      const degrees = degreesOf(geometry.elements[element]);
      const order = orders.get(degrees.join()) ?? pointOrder(degrees);
      orders.set(degrees.join(), order);
      const firstPoint = pointCount;
      pointCount += order.length;
      return { part, element, block, degrees, type: CELL_TYPES[dimension], firstPoint, order };
    });
  });
}

function cellArraysOf(cells: readonly Cell[]): DataArray[] {
  const degrees = Int32Array.from(cells.flatMap(({ degrees: [u, v, w = 0] }) => [u, v, w]));
  return [
    { name: 'HigherOrderDegrees', components: 3, values: degrees },
    { name: 'part', values: Int32Array.from(cells, ({ part }) => part) },
    { name: 'block', values: Int32Array.from(cells, ({ block }) => block) },
  ];
}

function pointsOf(subject: Subject): Coefficients {
  const volume = volumeOf(subject);
  const mesh = volume.extract();
  const millimetres = millimetresPer(volume.shape.unit);
  const points = mesh.controlPoints.map((coordinate) => millimetres * coordinate);
  return extracted(mesh, points, 3);
}

/** Of a mode only the shape is written. What was solved for is exact, and what derives from it is interpolated. */
function fieldsOf(subject: Subject, part: number): PointField[] {
  if (!isResult(subject)) return [];
  const mesh = subject.volume.extract();
  const isExact = ({ name }: Field) =>
    subject.toData().space === 'nurbs' && (name === 'displacement' || name === 'temperature');
  const describe = (field: Field, mode?: number): PointField => ({
    part,
    name: mode ? `mode${mode}` : field.name,
    unit: field.unit,
    components: field.components,
    coefficients: isExact(field)
      ? extracted(mesh, subject.coefficients({ mode }), field.components.length)
      : interpolated(mesh, field),
  });
  if (subject.analysis !== 'modal') return resultFieldsOf(subject).map((field) => describe(field));
  return subject.frequencies.map((_, index) =>
    describe(subject.field('displacement', { mode: index + 1 }), index + 1),
  );
}

/** Names, units and frequencies. The last have a tuple for each mode, with a component for each part. */
function metadataOf(parts: readonly Subject[], fields: readonly PointField[]): DataArray[] {
  const names = { name: 'partNames', values: parts.map((part) => volumeOf(part).shape.name) };
  const units = ['points: mm', ...fields.map(({ name, unit }) => `${name}: ${unit}`)];
  const frequencies = range(maximum(parts.map(modeCountOf))).flatMap((mode) =>
    parts.map((part) => (isResult(part) ? part.frequencies[mode] : undefined) ?? NaN),
  );
  if (frequencies.length === 0) return [names, { name: 'units', values: units }];
  return [
    names,
    { name: 'units', values: [...units, 'frequencies: Hz'] },
    { name: 'frequencies', components: parts.length, values: Float64Array.from(frequencies) },
  ];
}

/** One array over the points of all cells, from one source for each part. */
function gather(
  cells: readonly Cell[],
  sources: readonly (Coefficients | undefined)[],
  width: number,
  missing = NaN,
): Float64Array {
  const values = new Float64Array(width * sum(cells.map(({ order }) => order.length))).fill(missing);
  for (const { part, element, firstPoint, order } of cells) {
    const coefficients = sources[part]?.(element);
    if (!coefficients) continue;
    order.forEach((place, point) => {
      values.set(coefficients.subarray(width * place, width * (place + 1)), width * (firstPoint + point));
    });
  }
  return values;
}
