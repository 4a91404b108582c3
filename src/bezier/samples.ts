import { range } from '../core/collections';
import { type Vector3, vectorAt } from '../math/vector';
import { pointAt } from '../spline/evaluate';
import { type BezierMesh, elementMap } from './mesh';

const MOST_SAMPLES = 1000;

/** Some elements: the first ones, which in a hierarchy are the largest, and as many spread over the rest. */
function spreadOver(count: number, most: number): number[] {
  if (count <= most) return range(count);
  const half = most >> 1;
  return [
    ...range(half),
    ...range(half).map((sample) => half + Math.floor((sample * (count - half)) / half)),
  ];
}

/** Local coordinates of a point in an element's material. */
export function pointInMaterial({ dimension, elements }: BezierMesh, element: number): readonly number[] {
  const { cut } = elements[element];
  return cut ? vectorAt(cut.triangles, 0) : range(dimension).map(() => 0.5);
}

/**
 * Vectors that show the range of a field with three coefficients a control point. These are the coefficients
 * themselves, unless the mesh is cut: there they stand outside the material, and values are sampled instead.
 */
export function typicalVectors(mesh: BezierMesh, coefficients: Float64Array): Vector3[] {
  const { elements, geometry } = mesh;
  if (!elements.some(({ cut }) => cut)) return range(geometry.size).map((id) => vectorAt(coefficients, id));
  const field = { ...mesh, controlPoints: coefficients };
  return spreadOver(elements.length, MOST_SAMPLES).map((element) =>
    pointAt(elementMap(field, element), pointInMaterial(mesh, element)),
  );
}
