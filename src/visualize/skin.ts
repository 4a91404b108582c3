import type { Field } from '../analysis/fields';
import { type BezierMesh, elementMap } from '../bezier/mesh';
import { consecutivePairs, range, sortedBy } from '../core/collections';
import { clamp, type Vector3 } from '../math/vector';
import { pointAt } from '../spline/evaluate';
import type { NurbsSurface } from '../spline/nurbs';
import { indicesOnSides, permute, sideOf } from '../spline/reshape';
import { parametersOf, type SurfaceMesh, tessellate, type Tessellation } from './surface-mesh';

/** What can be seen of a mesh: its boundary or, in the plane, its elements. */
export interface Outline extends SurfaceMesh {
  /** Two vertices for each segment of the element edges that are not CAD edges. */
  readonly elementEdges: Uint32Array;
  /** The same for the edges of the solid, or the curves of the region. */
  readonly cadEdges: Uint32Array;
}

export interface Skin extends Outline {
  /** All components of a field, at one vertex after another. Each element gives its own values, unsmoothed. */
  sample(field: Field): Float64Array;
}

/** A side of a hexahedron, or a whole quadrilateral. */
interface Facet {
  readonly element: number;
  /** Its normal points out of the body, or along z. */
  readonly patch: NurbsSurface;
  toLocal(parameters: number[]): number[];
}

/** Flat facets are divided too, into about this many cells in all, so that fields and deformations look smooth. */
const CELLS_FOR_FIELDS = 8000;
const MOST_PARTS_FOR_FIELDS = 12;

/** `share` is the fraction of a picture's detail that this mesh may take. */
export function skinOf(mesh: BezierMesh, share = 1): Skin {
  const facets = facetsOf(mesh);
  const leastParts = clamp(
    Math.round(Math.sqrt((share * CELLS_FOR_FIELDS) / facets.length)),
    1,
    MOST_PARTS_FOR_FIELDS,
  );
  const tessellation = tessellate(
    facets.map(({ patch }) => patch),
    leastParts,
  );
  const { positions, normals, triangles, grids } = tessellation;
  const sample = (field: Field) => {
    const width = field.components.length;
    const values = new Float64Array((width * positions.length) / 3);
    facets.forEach(({ element, toLocal }, facet) => {
      parametersOf(grids[facet]).forEach((parameters, index) => {
        values.set(field.at(element, toLocal(parameters)), width * (grids[facet].firstVertex + index));
      });
    });
    return values;
  };
  return { positions, normals, triangles, ...edgesOf(tessellation, cadEdgeMiddles(mesh)), sample };
}

function facetsOf(mesh: BezierMesh): Facet[] {
  if (mesh.dimension === 2) {
    return mesh.elements.map((_, element) => ({
      element,
      patch: elementMap(mesh, element),
      toLocal: (parameters) => parameters,
    }));
  }
  return sortedBy(mesh.boundary, ({ element }) => element).map(({ element, side }) => {
    const [direction, end] = [side >> 1, side & 1];
    const order = (direction + end) % 2 === 1 ? [0, 1] : [1, 0];
    return {
      element,
      patch: permute(sideOf(elementMap(mesh, element), side), order),
      toLocal: (parameters) => order.map((from) => parameters[from]).toSpliced(direction, 0, end),
    };
  });
}

function cadEdgeMiddles(mesh: BezierMesh): Vector3[] {
  const pieces =
    mesh.dimension === 3
      ? mesh.edges
      : mesh.boundary.map(({ element, side }) => ({ element, sides: [side] }));
  return pieces.map(({ element, sides }) => {
    const local = range(mesh.dimension).map(() => 0.5);
    for (const side of sides) {
      local[side >> 1] = side & 1;
    }
    return pointAt(elementMap(mesh, element), local);
  });
}

/** Each seam once, along the vertices of one of its facets. */
function edgesOf({ grids, seamAt }: Tessellation, cadMiddles: readonly Vector3[]) {
  const cadSeams = new Set(cadMiddles.map(seamAt));
  const done = new Set<number>();
  const [elementEdges, cadEdges]: number[][] = [[], []];
  for (const { firstVertex, parts, seams } of grids) {
    seams.forEach((seam, side) => {
      if (seam === null || done.has(seam)) return;
      done.add(seam);
      const vertices = indicesOnSides([parts[0] + 1, parts[1] + 1], [side]).map(
        (index) => firstVertex + index,
      );
      (cadSeams.has(seam) ? cadEdges : elementEdges).push(...consecutivePairs(vertices).flat());
    });
  }
  return { elementEdges: Uint32Array.from(elementEdges), cadEdges: Uint32Array.from(cadEdges) };
}
