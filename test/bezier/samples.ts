import { cartesianProduct, range } from '../../src/core/collections';
import { createNurbs } from '../../src/spline/nurbs';

/** A Bézier map of the unit square or cube, whose control points and weights are functions of their indices. */
export function bezier(degrees, pointOf, weightOf = () => 1) {
  const indices = cartesianProduct(degrees.map((degree) => range(degree + 1)));
  return createNurbs({
    degrees,
    knots: degrees.map((degree) => range(2 * degree + 2).map((at) => Number(at > degree))),
    points: indices.map((index) => pointOf(...index)),
    weights: indices.map((index) => weightOf(...index)),
  });
}

/** A mesh with an element for each Bézier map, taken as it is: nothing is turned, joined or checked. */
export function meshOf(...maps) {
  const points = maps.flatMap(({ points }) =>
    range(points.length / 4).map((at) => points.slice(4 * at, 4 * at + 4)),
  );
  const identity = ({ degree }) => ({
    degree,
    matrix: Float64Array.from(range((degree + 1) ** 2), (at) => Number(at % (degree + 2) === 0)),
  });
  let next = 0;
  const bases = maps.map((map) => {
    const ids = Int32Array.from(range(map.points.length / 4), () => next++);
    return { ids, factors: map.bases.map(identity), weights: Float64Array.from(ids, (id) => points[id][3]) };
  });
  return {
    dimension: maps[0].bases.length,
    elements: maps.map((map, patch) => ({ patch, neighbours: map.bases.flatMap(() => [-1, -1]) })),
    geometry: { size: points.length, elements: bases },
    controlPoints: Float64Array.from(
      points.flatMap(([x, y, z, weight]) => [x / weight, y / weight, z / weight]),
    ),
    boundary: [],
    edges: [],
  };
}
