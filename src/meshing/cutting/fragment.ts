import type { Box } from '../../math/box';
import type { Vector3 } from '../../math/vector';
import type { TriangleMesh } from '../../mesh/triangle-mesh';
import { componentsOf, volumeOf } from './components';
import { FacetList, NO_CAPS, NO_EDGE, polyhedronOf, vertexAfter, type Polyhedron } from './polyhedron';
import { splitPolyhedron } from './split';

/** One connected piece of material inside a box. */
export interface Fragment {
  readonly cell: Box;
  /** The least box that holds the material. */
  readonly bounds: Box;
  /** Always positive. */
  readonly volume: number;
  /** Whether it is the whole cell, and has none of the solid's boundary. */
  readonly isFull: boolean;
  /** Empty if the fragment is full. */
  readonly polyhedron: Polyhedron;
  /** The distance within which a vertex lies on a cutting plane. */
  readonly rounding: number;
}

/** Relative to the largest coordinate: some hundreds of units in its last place. */
const ROUNDING = 2 ** -44;

const EMPTY = new FacetList(0, 0).toPolyhedron(new Float64Array(0), NO_CAPS);

/** The connected pieces of a solid, in a cell that holds all of it. */
export function fragmentsOf(mesh: TriangleMesh, cell: Box): Fragment[] {
  const reach = mesh.positions.reduce((greatest, x) => Math.max(greatest, Math.abs(x)), 0);
  return fragmentsIn(cell, polyhedronOf(mesh), ROUNDING * reach);
}

/**
 * The connected pieces on either side of a plane that passes through the inside of the fragment's cell.
 * A facet in the plane goes with the material behind it.
 */
export function splitFragment(
  fragment: Fragment,
  axis: number,
  position: number,
): [below: Fragment[], above: Fragment[]] {
  const { cell, bounds, polyhedron, rounding } = fragment;
  const lower = { min: cell.min, max: withCoordinate(cell.max, axis, position) };
  const upper = { min: withCoordinate(cell.min, axis, position), max: cell.max };
  if (fragment.isFull) return [[fullFragment(lower, rounding)], [fullFragment(upper, rounding)]];
  if (bounds.max[axis] <= position) return [[{ ...fragment, cell: lower }], []];
  if (bounds.min[axis] >= position) return [[], [{ ...fragment, cell: upper }]];
  const [below, above] = splitPolyhedron(polyhedron, cell, axis, position, rounding);
  return [fragmentsIn(lower, below, rounding), fragmentsIn(upper, above, rounding)];
}

function withCoordinate([x, y, z]: Vector3, axis: number, value: number): Vector3 {
  return [axis === 0 ? value : x, axis === 1 ? value : y, axis === 2 ? value : z];
}

function fragmentsIn(cell: Box, whole: Polyhedron, rounding: number): Fragment[] {
  return componentsOf(whole, cell, rounding).map(({ polyhedron, bounds, volume }) =>
    polyhedron.faceIds.length === 0
      ? fullFragment(cell, rounding)
      : { cell, bounds, volume, isFull: false, polyhedron, rounding },
  );
}

function fullFragment(cell: Box, rounding: number): Fragment {
  return { cell, bounds: cell, volume: volumeOf(cell), isFull: true, polyhedron: EMPTY, rounding };
}

/** The solid's boundary in a fragment: nine numbers for each triangle, anticlockwise seen from outside. */
export function facetsOf({ polyhedron }: Fragment): { triangles: Float64Array; faceIds: Int32Array } {
  const { positions, starts, corners } = polyhedron;
  const vertices: number[] = [];
  const faceIds: number[] = [];
  polyhedron.faceIds.forEach((faceId, facet) => {
    for (let corner = starts[facet] + 2; corner < starts[facet + 1]; corner++) {
      vertices.push(corners[starts[facet]], corners[corner - 1], corners[corner]);
      faceIds.push(faceId);
    }
  });
  return { triangles: coordinatesOf(vertices, positions), faceIds: new Int32Array(faceIds) };
}

/** The solid's edges in a fragment: six numbers for each segment. */
export function segmentsOf({ polyhedron }: Fragment): { segments: Float64Array; edgeIds: Int32Array } {
  const { positions, starts, corners } = polyhedron;
  const vertices: number[] = [];
  const edgeIds: number[] = [];
  for (let facet = 0; facet + 1 < starts.length; facet++) {
    for (let corner = starts[facet]; corner < starts[facet + 1]; corner++) {
      if (polyhedron.edgeIds[corner] === NO_EDGE) continue;
      vertices.push(corners[corner], vertexAfter(polyhedron, facet, corner));
      edgeIds.push(polyhedron.edgeIds[corner]);
    }
  }
  return { segments: coordinatesOf(vertices, positions), edgeIds: new Int32Array(edgeIds) };
}

function coordinatesOf(vertices: readonly number[], positions: Float64Array): Float64Array {
  const coordinates = new Float64Array(3 * vertices.length);
  vertices.forEach((vertex, index) => {
    for (let axis = 0; axis < 3; axis++) {
      coordinates[3 * index + axis] = positions[3 * vertex + axis];
    }
  });
  return coordinates;
}
