import { edgesOf, edgeUses, type Face, type Loop, type Solid } from '../../brep/solid';
import { cyclic, groupBy, range } from '../../core/collections';
import { UnionFind } from '../../math/union-find';
import { type Basis, distinctKnots, domainOf, functionCount, innerBreakpoints } from '../../spline/basis';
import { controlPoint, type Nurbs, type NurbsCurve } from '../../spline/nurbs';
import { permute, reverse, withDomain } from '../../spline/reshape';
import { LEAST_TOLERANCE } from './shapes';

/** A use of a shape, by its place in the table. */
interface Reference {
  readonly index: number;
  readonly isReversed?: boolean;
}

/** Free, modified, checked, orientable, closed, infinite, convex. */
const FLAGS = {
  Ve: '0101101',
  Ed: '0101000',
  Wi: '0101100',
  Fa: '0101000',
  Sh: '0101100',
  So: '0100000',
  Co: '1100000',
};

/**
 * A compound of solids in OpenCascade's BREP format, in version 1, which every build reads. Edges are
 * shared as they are in the solids, so nothing needs sewing. OpenCascade wants a trim to keep pace with
 * its edge, as those of `solidFromPatches` do.
 */
export function writeBrep(solids: readonly Solid[]): string {
  const writer = new BrepWriter();
  writer.shape(
    'Co',
    '',
    solids.map((solid) => writer.solid(solid)),
  );
  return writer.text();
}

class BrepWriter {
  private readonly planarCurves: string[] = [];
  private readonly curves: string[] = [];
  private readonly surfaces: string[] = [];
  private readonly shapes: { record: string; children: readonly Reference[] }[] = [];

  text(): string {
    const table = (heading: string, records: readonly string[]) => [
      `${heading} ${records.length}`,
      ...records,
    ];
    // Shapes are numbered backwards, from the last of the table.
    const use = ({ index, isReversed }: Reference) =>
      `${isReversed ? '-' : '+'}${this.shapes.length - index} 0`;
    const shapes = this.shapes.map(
      ({ record, children }) => `${record}\n${[...children.map(use), '*'].join(' ')}`,
    );
    return [
      'DBRep_DrawableShape\n\nCASCADE Topology V1, (c) Matra-Datavision',
      ...table('Locations', []),
      ...table('Curve2ds', this.planarCurves),
      ...table('Curves', this.curves),
      ...table('Polygon3D', []),
      ...table('PolygonOnTriangulations', []),
      ...table('Surfaces', this.surfaces),
      ...table('Triangulations', []),
      '',
      ...table('TShapes', shapes),
      '\n+1 0\n',
    ].join('\n');
  }

  shape(type: keyof typeof FLAGS, geometry: string, children: readonly Reference[]): Reference {
    return { index: this.shapes.push({ record: `${type}\n${geometry}\n${FLAGS[type]}`, children }) - 1 };
  }

  solid(solid: Solid): Reference {
    const tolerance = Math.max(solid.tolerance, LEAST_TOLERANCE);
    const surfaces = solid.faces.map(({ surface }) => this.surfaces.push(splineRecord(surface.nurbs, 3)));
    const vertices = solid.vertices.map((point) =>
      this.shape('Ve', `${tolerance}\n${point.join(' ')}\n0 0\n`, []),
    );
    const edge = (records: readonly string[], start: number, end: number, isDegenerate: boolean) =>
      this.shape('Ed', [` ${tolerance} 1 1 ${Number(isDegenerate)}`, ...records, '0\n'].join('\n'), [
        vertices[start],
        { ...vertices[end], isReversed: true },
      ]);

    const uses = edgeUses(solid);
    const edges = solid.edges.map(({ curve, start, end }, id) => {
      const inSpace = `1 ${this.curves.push(splineRecord(curve, 3))} 0 ${domainOf(curve.bases[0]).join(' ')}`;
      const onSurfaces = [...new Set(uses[id].map(({ face }) => face))].map((face) =>
        this.onSurface(trimsAlong(solid.faces[face], id, curve), surfaces[face]),
      );
      return edge([inSpace, ...onSurfaces], start, end, false);
    });
    const wire = (loop: Loop, surface: number) => {
      const children = loop.map((trim, at) => {
        if (trim.edge !== null) return { ...edges[trim.edge], isReversed: trim.reversed };
        const pole = vertexAfter(solid, loop, at);
        return edge([this.onSurface([trim.curve], surface)], pole, pole, true);
      });
      return this.shape('Wi', '', children);
    };
    const faces = solid.faces.map(({ loops, reversed }, id) => {
      const wires = loops.map((loop) => wire(loop, surfaces[id]));
      return { ...this.shape('Fa', `0 ${tolerance} ${surfaces[id]} 0\n`, wires), isReversed: reversed };
    });
    const shells = shellsOf(solid).map((ids) =>
      this.shape(
        'Sh',
        '',
        ids.map((id) => faces[id]),
      ),
    );
    return this.shape('So', '', shells);
  }

  /** An edge's record of one trim, or of the two on a seam. */
  private onSurface(trims: readonly NurbsCurve[], surface: number): string {
    const numbers = trims.map((trim) => this.planarCurves.push(splineRecord(trim, 2))).join(' ');
    const curves = trims.length === 1 ? `2 ${numbers}` : `3 ${numbers}C0`;
    return `${curves} ${surface} 0 ${domainOf(trims[0].bases[0]).join(' ')}`;
  }
}

/** A face's trims of an edge, in the edge's direction and on its domain. The forward use comes first. */
function trimsAlong(face: Face, edge: number, { bases: [basis] }: NurbsCurve): NurbsCurve[] {
  return face.loops
    .flat()
    .filter((trim) => trim.edge === edge)
    .sort((a, b) => Number(a.reversed) - Number(b.reversed))
    .map(({ curve, reversed }) => withDomain(reversed ? reverse(curve) : curve, 0, domainOf(basis)));
}

/** Where the next edge of a loop starts. */
function vertexAfter(solid: Solid, loop: Loop, position: number): number {
  const { edge, reversed } = cyclic(loop, position + 1);
  if (edge === null) return vertexAfter(solid, loop, position + 1);
  return reversed ? solid.edges[edge].end : solid.edges[edge].start;
}

/** The ids of the faces of each connected shell. */
function shellsOf(solid: Solid): number[][] {
  const { length } = solid.faces;
  const classes = new UnionFind(length + solid.edges.length);
  solid.faces.forEach((face, id) => edgesOf(face).forEach((edge) => classes.union(id, length + edge)));
  return [...groupBy(range(length), (id) => classes.find(id)).values()];
}

/** A B-spline curve or surface. The format lists the poles of a surface with v running fastest. */
function splineRecord(nurbs: Nurbs, dimension: 2 | 3): string {
  const { bases } = nurbs;
  const net = bases.length === 1 ? nurbs : permute(nurbs, [1, 0]);
  const weights = net.points.filter((_, index) => index % 4 === 3);
  const isRational = weights.some((weight) => weight !== weights[0]);
  const header = [
    bases.length === 1 ? 7 : 9,
    ...bases.map(() => Number(isRational)),
    ...bases.map(() => 0),
    ...bases.map(({ degree }) => degree),
    ...bases.map(functionCount),
    ...bases.map((basis) => distinctKnots(basis).length),
  ];
  const poles = range(weights.length).map((index) =>
    [...controlPoint(net, index).slice(0, dimension), ...(isRational ? [weights[index]] : [])].join(' '),
  );
  return [header.join(' '), ...poles, ...bases.map(knotRecord)].join('\n');
}

function knotRecord(basis: Basis): string {
  const [start, end] = domainOf(basis).map((knot) => ({ knot, multiplicity: basis.degree + 1 }));
  return [start, ...innerBreakpoints(basis), end]
    .map(({ knot, multiplicity }) => `${knot} ${multiplicity}`)
    .join(' ');
}
