import { mapPoint } from '../../src/math/affine';
import { gaussRule, gridWeights } from '../../src/math/quadrature';
import { UnionFind } from '../../src/math/union-find';
import { cross, distance, norm, subtract, vectorAt } from '../../src/math/vector';
import { areInContact } from '../../src/meshing/cutting/contact';
import { facetsOf, fragmentsOf, segmentsOf, splitFragment } from '../../src/meshing/cutting/fragment';
import { fittedWeights } from '../../src/meshing/cutting/volume-rule';

/** A mesh from convex polygons of points. Each is a face, and each of their sides is an edge. */
export function meshOf(polygons) {
  const ids = new Map();
  const [positions, triangles, faceIds, segments] = [[], [], [], []];
  const idOf = (point) => {
    if (!ids.has(String(point))) {
      ids.set(String(point), ids.size);
      positions.push(...point);
    }
    return ids.get(String(point));
  };
  polygons.forEach((polygon, face) => {
    const loop = polygon.map(idOf);
    loop.forEach((from, corner) => {
      const to = loop[(corner + 1) % loop.length];
      if (from < to) segments.push(from, to);
      if (corner === 0 || corner === loop.length - 1) return;
      triangles.push(loop[0], from, to);
      faceIds.push(face);
    });
  });
  return {
    positions: new Float64Array(positions),
    triangles: new Int32Array(triangles),
    faceIds: new Int32Array(faceIds),
    segments: new Int32Array(segments),
    edgeIds: new Int32Array(segments.length / 2).map((_, segment) => segment),
  };
}

/** The union of the boxes of a tensor grid that `isFilled` picks by their three indices. */
export function bricks(breaks, isFilled = () => true) {
  const has = (at) => at.every((i, axis) => i >= 0 && i + 1 < breaks[axis].length) && isFilled(...at);
  const step = (at, axis, by = 1) => at.with(axis % 3, at[axis % 3] + by);
  const all = breaks[0].flatMap((_, i) => breaks[1].flatMap((_, j) => breaks[2].map((_, k) => [i, j, k])));
  const polygons = [];
  for (const at of all) {
    for (let axis = 0; axis < 3; axis++) {
      if (has(at) === has(step(at, axis, -1))) continue;
      const square = [at, step(at, axis + 1), step(step(at, axis + 1), axis + 2), step(at, axis + 2)];
      const points = square.map((corner) => corner.map((index, direction) => breaks[direction][index]));
      polygons.push(has(at) ? points.reverse() : points);
    }
  }
  return polygons;
}

export function tetrahedron(size) {
  const [o, x, y, z] = [
    [0, 0, 0],
    [size, 0, 0],
    [0, size, 0],
    [0, 0, size],
  ];
  return [
    [o, y, x],
    [o, x, z],
    [o, z, y],
    [x, y, z],
  ];
}

/** A tube along z between two regular polygons. */
export function tube(inner, outer, height, sides) {
  const profile = [
    [inner, 0],
    [outer, 0],
    [outer, height],
    [inner, height],
  ];
  const at = (side, corner) => {
    const [radius, z] = profile[corner % 4];
    const angle = (2 * Math.PI * (side % sides)) / sides;
    return [radius * Math.cos(angle), radius * Math.sin(angle), z];
  };
  return Array.from({ length: sides }).flatMap((_, i) =>
    profile.map((_, j) => [at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)]),
  );
}

export function moved(mesh, map) {
  const positions = mesh.positions.slice();
  for (let vertex = 0; 3 * vertex < positions.length; vertex++) {
    positions.set(mapPoint(map, vectorAt(positions, vertex)), 3 * vertex);
  }
  return { ...mesh, positions };
}

/** Halves cells along their longest axis for as long as `shouldSplit` says so. */
export function cut(mesh, cell, shouldSplit) {
  const visit = (fragment) => {
    const sizes = subtract(fragment.cell.max, fragment.cell.min);
    const longest = Math.max(...sizes);
    if (!shouldSplit(longest, fragment.cell)) return [fragment];
    const axis = sizes.findIndex((size) => size > 0.99 * longest);
    const middle = (fragment.cell.min[axis] + fragment.cell.max[axis]) / 2;
    return splitFragment(fragment, axis, middle).flat().flatMap(visit);
  };
  return fragmentsOf(mesh, cell).flatMap(visit);
}

/** The classes of fragments that chains of contacts join. */
export function contactClasses(fragments) {
  const joined = new UnionFind(fragments.length);
  for (let axis = 0; axis < 3; axis++) {
    const startingAt = new Map(fragments.map(({ cell }) => [cell.min[axis], []]));
    fragments.forEach(({ cell }, index) => startingAt.get(cell.min[axis]).push(index));
    fragments.forEach((lower, index) => {
      for (const other of startingAt.get(lower.cell.max[axis]) ?? []) {
        if (areInContact(lower, fragments[other], axis)) joined.union(index, other);
      }
    });
  }
  return joined.classes();
}

export function integrate(fragments, count, integrand) {
  let sum = 0;
  for (const fragment of fragments) {
    const { min, max } = fragment.cell;
    const rule = gaussRule(count);
    const points = [0, 1, 2].map((axis) => rule.points.map((t) => min[axis] + t * (max[axis] - min[axis])));
    const weights = fragment.isFull
      ? gridWeights([rule, rule, rule]).map((weight) => weight * fragment.volume)
      : fittedWeights(fragment, count);
    let point = 0;
    let part = 0;
    for (const z of points[2]) {
      for (const y of points[1]) {
        for (const x of points[0]) {
          part += weights[point++] * integrand(x, y, z);
        }
      }
    }
    sum += part;
  }
  return sum;
}

/** The area of each face and the length of each edge, by id. */
export function boundaryMeasures(fragments) {
  const [areas, lengths] = [[], []];
  for (const fragment of fragments) {
    const { triangles, faceIds } = facetsOf(fragment);
    faceIds.forEach((id, index) => {
      const [a, b, c] = [0, 1, 2].map((corner) => vectorAt(triangles, 3 * index + corner));
      areas[id] = (areas[id] ?? 0) + norm(cross(subtract(b, a), subtract(c, a))) / 2;
    });
    const { segments, edgeIds } = segmentsOf(fragment);
    edgeIds.forEach((id, index) => {
      lengths[id] =
        (lengths[id] ?? 0) + distance(vectorAt(segments, 2 * index), vectorAt(segments, 2 * index + 1));
    });
  }
  return { areas, lengths };
}
