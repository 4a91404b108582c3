import type { Field } from '../analysis/fields';
import { elementMap } from '../bezier/mesh';
import { millimetresPer } from '../brep/units';
import { cartesianProduct, cyclic, maximum, range, sortedBy } from '../core/collections';
import { AXES, between, centroid, clamp, scale, subtract, type Vector3 } from '../math/vector';
import { pointAt } from '../spline/evaluate';
import { controlBox, type Nurbs } from '../spline/nurbs';
import { resultFieldsOf, volumeFieldsOf } from './fields';
import { type Subject, volumeOf } from './subject';
import type { Clip, PartData, SampledField, Sheet } from './viewer/scene-data';

/** A point of an element. */
interface Site {
  readonly local: Vector3;
  readonly point: Vector3;
}

/** The elements that the plane meets are divided, so that it meets about this many cells in all. */
const CELLS = 2500;
const PARTS = { least: 2, most: 10 };
/** The plane is lowered by this share of the coordinates, or rounding would put it into both elements at a side. */
const BELOW = 1e-12;
/** Each edge of a cube, as its lower corner and its direction. */
const CUBE_EDGES = range(3).flatMap((direction) =>
  cartesianProduct([range(2), range(2)]).map((rest) => ({
    corner: rest.toSpliced(direction, 0, 0),
    direction,
  })),
);

/**
 * A plane's section through the elements of a subject, with the fields that its `part` of a scene has.
 * Cut elements are given whole, so the section may reach beyond the solid.
 */
export function sectionOf(subject: Subject, part: PartData, { axis, position }: Clip): Sheet {
  const volume = volumeOf(subject);
  const mesh = volume.extract();
  const millimetres = millimetresPer(volume.shape.unit);
  const level = position / millimetres - BELOW * maximum(mesh.controlPoints.map(Math.abs));
  const met = [...mesh.elements.keys()].filter((element) => {
    const { min, max } = controlBox(elementMap(mesh, element));
    return mesh.dimension === 3 && min[axis] < level && level <= max[axis];
  });
  const parts = clamp(Math.round(Math.sqrt(CELLS / met.length)), PARTS.least, PARTS.most);

  const vertices: (Site & { element: number })[] = [];
  const [triangles, elementEdges]: number[][] = [[], []];
  for (const element of met) {
    const polygons = polygonsIn(elementMap(mesh, element), parts, axis, level);
    const ids = new Map(
      [...new Set(polygons.flat())].map((site) => [site, vertices.push({ ...site, element }) - 1]),
    );
    for (const polygon of polygons) {
      const corners = polygon.map((site) => ids.get(site) ?? 0);
      corners.forEach((corner, at) => {
        const previous = cyclic(corners, at - 1);
        if (at >= 2) triangles.push(corners[0], previous, corner);
        if (shareSide(vertices[previous], vertices[corner])) elementEdges.push(previous, corner);
      });
    }
  }

  const sampleLike = (shown: readonly SampledField[], fields: readonly Field[]) =>
    fields
      .filter((field) => shown.some(({ name }) => name === field.name))
      .map((field) => ({
        name: field.name,
        unit: field.unit,
        components: field.components,
        samples: Float32Array.from(vertices.flatMap(({ element, local }) => [...field.at(element, local)])),
      }));
  return {
    positions: Float32Array.from(
      vertices.flatMap(({ point }) => subtract(scale(point, millimetres), part.centre)),
    ),
    normals: Float32Array.from(vertices.flatMap(() => AXES[axis])),
    triangles: Uint32Array.from(triangles),
    elementEdges: Uint32Array.from(elementEdges),
    fields: sampleLike(part.fields, volumeFieldsOf(subject)),
    solutions: part.solutions.map((shown, index) => sampleLike(shown, resultFieldsOf(subject, index + 1))),
  };
}

/** Where the plane meets each cell of a lattice, taken as straight. They run anticlockwise about the axis. */
function polygonsIn(map: Nurbs, parts: number, axis: number, level: number): Site[][] {
  const strides = [1, parts + 1, (parts + 1) ** 2];
  const indexOf = ([i, j, k]: readonly number[]) => i + j * strides[1] + k * strides[2];
  const lattice = (count: number) => cartesianProduct(range(3).map(() => range(count)));
  const nodes: Site[] = [];
  for (const [i, j, k] of lattice(parts + 1)) {
    const local: Vector3 = [i / parts, j / parts, k / parts];
    nodes[indexOf([i, j, k])] = { local, point: pointAt(map, local) };
  }
  const crossings = new Map<number, Site>();
  const crossingOn = (start: number, direction: number): Site[] => {
    const [from, to] = [nodes[start], nodes[start + strides[direction]]];
    if (from.point[axis] < level === to.point[axis] < level) return [];
    const fraction = (level - from.point[axis]) / (to.point[axis] - from.point[axis]);
    const site = crossings.get(3 * start + direction) ?? {
      local: between(from.local, to.local, fraction),
      point: between(from.point, to.point, fraction),
    };
    crossings.set(3 * start + direction, site);
    return [site];
  };
  return lattice(parts)
    .map((cell) =>
      CUBE_EDGES.flatMap(({ corner, direction }) => crossingOn(indexOf(cell) + indexOf(corner), direction)),
    )
    .filter((sites) => sites.length > 0)
    .map((sites) => inOrderAbout(axis, sites));
}

function inOrderAbout(axis: number, sites: readonly Site[]): Site[] {
  const middle = centroid(sites.map(({ point }) => point));
  return sortedBy(sites, ({ point }) => {
    const arm = subtract(point, middle);
    return Math.atan2(arm[(axis + 2) % 3], arm[(axis + 1) % 3]);
  });
}

function shareSide(a: Site, b: Site): boolean {
  return a.local.some((t, direction) => (t === 0 || t === 1) && t === b.local[direction]);
}
