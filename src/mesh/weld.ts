import { maximum, range } from '../core/collections';
import { PointSet } from '../math/point-set';
import { distance, norm, vectorAt } from '../math/vector';
import { sideRings } from './adjacency';
import { areaVector, cornersOf, nextSide, pickTriangles, sidesOf, type Triangles } from './triangle-mesh';

export interface Welded {
  readonly mesh: Triangles;
  /** How many triangles were dropped for having no area. */
  readonly degenerate: number;
  /** How many were dropped for having the corners of another. */
  readonly repeated: number;
}

/**
 * Joins triangles along their free sides, first where vertices are equal and then where they are within
 * a tolerance. What is closed already stays as it is: fine detail, and bodies that touch.
 */
export function weld(source: Triangles, tolerance: number): Welded {
  const equal = new Map<string, number>();
  const near = new PointSet(tolerance);
  const firstAt: number[] = [];
  const joined = joinFreeSides(source, (vertex) => {
    const key = vectorAt(source.positions, vertex).join();
    if (!equal.has(key)) equal.set(key, vertex);
    return equal.get(key) ?? vertex;
  });
  const mesh = joinFreeSides(
    joined,
    (vertex) => (firstAt[near.idOf(vectorAt(source.positions, vertex))] ??= vertex),
  );

  const all = range(mesh.triangles.length / 3);
  const proper = all.filter((triangle) => new Set(vertexIds(mesh, triangle)).size === 3);
  const seen = new Set<string>();
  const distinct = proper.filter((triangle) => {
    const key = vertexIds(mesh, triangle).sort().join();
    return !seen.has(key) && seen.add(key);
  });
  const kept = withoutLooseNeedles(pickTriangles(mesh, distinct), tolerance);
  const repeated = proper.length - distinct.length;
  return { mesh: kept, repeated, degenerate: all.length - repeated - kept.triangles.length / 3 };
}

function vertexIds({ triangles }: Triangles, triangle: number): number[] {
  return sidesOf(triangle).map((side) => triangles[side]);
}

function joinFreeSides({ positions, triangles }: Triangles, standIn: (vertex: number) => number): Triangles {
  const isLoose = new Uint8Array(positions.length / 3);
  sideRings(triangles).forEach((next, side) => {
    if (next === side) isLoose[triangles[side]] = isLoose[triangles[nextSide(side)]] = 1;
  });
  const standIns = Int32Array.from(isLoose, (loose, vertex) => (loose ? standIn(vertex) : vertex));
  return { positions, triangles: triangles.map((vertex) => standIns[vertex]) };
}

/** A triangle with its corners in line is kept if it closes the surface, as at a T-junction. */
function withoutLooseNeedles(mesh: Triangles, tolerance: number): Triangles {
  const rings = sideRings(mesh.triangles);
  const isLooseNeedle = (triangle: number) => {
    if (sidesOf(triangle).every((side) => rings[side] !== side)) return false;
    const [a, b, c] = cornersOf(mesh, triangle);
    return norm(areaVector(mesh, triangle)) <= tolerance * maximum([distance(a, b), distance(a, c)]);
  };
  return pickTriangles(
    mesh,
    range(mesh.triangles.length / 3).filter((triangle) => !isLooseNeedle(triangle)),
  );
}
