import type { Brep, RhinoModule } from 'rhino3dm';
import type { Face, Solid, Trim } from '../../src/brep/solid';
import { finishSolid, geometricDefect } from '../../src/brep/validate';
import { maximum, sortedBy } from '../../src/core/collections';
import { TrivarError } from '../../src/core/error';
import { boxOf, diagonalOf } from '../../src/math/box';
import { controlPoints, type NurbsCurve } from '../../src/spline/nurbs';
import { reverse } from '../../src/spline/reshape';
import { type BrepTables, type CurveUse, LOOP_TYPE, readBrepTables } from './brep-tables';
import { type Archive, encode, Host } from './host';
import { readCurve, readSurface } from './read-geometry';

/** For Breps that claim to be exact, as a fraction of their size. */
const LEAST_TOLERANCE = 1e-8;

/** Faces keep Rhino's indices, and so do edges if all of them bound a face. */
export function readBrep(rhino: RhinoModule, brep: Brep, label: Pick<Solid, 'name' | 'unit'>): Solid {
  const { versions, bytes } = encode(brep);
  const tables = readBrepTables(bytes);
  const archiveOf = (object: Uint8Array): Archive => ({ versions, bytes: object });

  const usedTrims = tables.faces.flatMap(({ loops }) => boundaryLoops(tables, loops).flat());
  const usedEdges = sortedBy([...new Set(usedTrims.map(({ edge }) => edge))], Number).filter(
    (edge) => edge >= 0,
  );
  const edgeIds = new Map(usedEdges.map((edge, id) => [edge, id]));
  const edges = usedEdges.map((index) => {
    const { start, end, ...use } = tables.edges[index];
    return { curve: readCurveUse(rhino, archiveOf(tables.edgeCurves[use.curve]), use), start, end };
  });
  const readTrim = ({ edge, reversed, ...use }: BrepTables['trims'][number]): Trim => ({
    curve: readCurveUse(rhino, archiveOf(tables.trimCurves[use.curve]), use),
    edge: edgeIds.get(edge) ?? null,
    reversed,
  });
  const faces = tables.faces.map(({ surface, loops, reversed }): Face => ({
    surface: Host.run(rhino, (host) =>
      readSurface(host, host.decode(archiveOf(tables.surfaces[surface]), rhino.Surface)),
    ),
    reversed,
    loops: boundaryLoops(tables, loops).map((trims) => trims.map(readTrim)),
  }));

  const size = diagonalOf(boxOf(edges.flatMap(({ curve }) => controlPoints(curve))));
  const stated = [...tables.vertices, ...tables.edges].map(({ tolerance }) => tolerance);
  const tolerance = maximum([LEAST_TOLERANCE * size, ...stated]);
  const vertices = tables.vertices.map(({ point }) => point);
  const solid = finishSolid({ kind: 'solid', ...label, tolerance, vertices, edges, faces });
  // Stored tolerances are estimates, and in real files up to fifty times too small.
  return { ...solid, tolerance: Math.max(tolerance, geometricDefect(solid)) };
}

/** The trims of a face's loops, the outer one first. Other types of loop mark curves and points on it. */
function boundaryLoops(tables: BrepTables, indices: readonly number[]) {
  const loops = indices.map((index) => tables.loops[index]);
  return [LOOP_TYPE.outer, LOOP_TYPE.inner, LOOP_TYPE.slit]
    .flatMap((type) => loops.filter((loop) => loop.type === type))
    .map(({ trims }) => trims.map((index) => tables.trims[index]));
}

function readCurveUse(rhino: RhinoModule, archive: Archive, use: CurveUse): NurbsCurve {
  return Host.run(rhino, (host) => {
    const whole = host.decode(archive, rhino.Curve);
    const isWhole = whole.domain.every((end, index) => end === use.interval[index]);
    // The interval is in the host's parameters, which on an arc are not those of the NURBS form.
    const part = isWhole ? whole : host.hold(whole.trim(...use.interval));
    if (!part) throw new TrivarError('invalid-geometry', 'An edge or a trim lies outside its curve.');
    const curve = readCurve(host, part);
    return use.isCurveReversed ? reverse(curve) : curve;
  });
}
