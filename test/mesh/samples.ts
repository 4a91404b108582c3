import { range } from '../../src/core/collections';
import { nextSide } from '../../src/mesh/triangle-mesh';

/** Anticlockwise from outside. Corner i of a box is at its far side along the axes whose bits i has. */
export const BOX_QUADS = [
  [0, 2, 3, 1],
  [4, 5, 7, 6],
  [0, 1, 5, 4],
  [2, 6, 7, 3],
  [0, 4, 6, 2],
  [1, 3, 7, 5],
];

/** As lists of points and of triangles. */
export function box(size = [1, 1, 1], corner = [0, 0, 0]) {
  return {
    points: range(8).map((bits) => corner.map((x, axis) => x + ((bits >> axis) & 1) * size[axis])),
    faces: BOX_QUADS.flatMap(([a, b, c, d]) => [
      [a, b, c],
      [a, c, d],
    ]),
  };
}

export function together(...meshes) {
  return meshes.reduce((whole, { points, faces }) => ({
    points: [...whole.points, ...points],
    faces: [...whole.faces, ...faces.map((face) => face.map((vertex) => vertex + whole.points.length))],
  }));
}

/** Each triangle gets vertices of its own, as in STL. */
export function unwelded({ points, faces }) {
  return together(...faces.map((face) => ({ points: face.map((at) => points[at]), faces: [[0, 1, 2]] })));
}

/** The sides that do not occur exactly once each way round. */
export function unpairedSides({ triangles }) {
  const counts = new Map();
  triangles.forEach((start, side) => {
    const key = `${start},${triangles[nextSide(side)]}`;
    counts.set(key, (counts.get(key) ?? 0) + 1);
  });
  return [...counts.keys()].filter((key) => counts.get(key.split(',').reverse().join()) !== 1);
}
