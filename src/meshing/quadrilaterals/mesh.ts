import { cyclic, sum } from '../../core/collections';
import { boxOf, coincidenceIn } from '../../math/box';
import { PointSet } from '../../math/point-set';
import type { Vector3 } from '../../math/vector';
import type { Interval } from '../../spline/basis';
import { type Bulge, bulgeOf, distortion, FOLDED } from './distortion';
import { type Contour, cornerAngles, createCut, createLink, type Link, type Node, reverseLink } from './link';
import type { Guide, Position, Track } from './track';

/** A vertex is fixed at the end of a track, slides on the inside of one, or is free. */
export interface Vertex {
  readonly isFixed: boolean;
  readonly track: Track | null;
  /** The side that leaves it where the profile has a cusp. */
  cusp?: Guide;
  position: Position;
  quads: readonly Quad[];
}

/** Runs anticlockwise around a quadrilateral. It is straight unless it has a guide. */
export interface Side {
  readonly start: Vertex;
  readonly end: Vertex;
  readonly guide: Guide | null;
  /** What was last sampled, and where the ends were then. */
  sampled?: { readonly from: Position; readonly to: Position; readonly bulge: Bulge | undefined };
}

export interface Quad {
  readonly sides: readonly Side[];
  distortion: number;
}

/** A corner of the profile sharper than this counts as a cusp. */
const CUSP_ANGLE = 0.05;
/** A smaller gain is not worth a move, and could be rounding. */
const LEAST_GAIN = 1e-4;

/** A profile's quadrilaterals, open to changes that can be tried and taken back. */
export class QuadMesh {
  readonly quads = new Set<Quad>();
  private undoSteps: (() => void)[] = [];
  private addedQuads = 0;
  private addedDistortion = 0;

  constructor(contours: readonly Contour[]) {
    const links = contours.flat();
    // Neighbours may have halved their common side each for itself.
    const nodes = new PointSet(coincidenceIn(boxOf(links.map(({ start }) => start))));
    const vertices: Vertex[] = [];
    const vertexAt = (node: Node, track?: Track) =>
      (vertices[nodes.idOf(node)] ??= createVertex(node, track));
    for (const { start, guide } of links) {
      if (guide) vertexAt(start, guide.track);
    }
    for (const contour of contours) {
      cornerAngles(contour).forEach((angle, at) => {
        const { start, guide } = contour[at];
        if (angle < CUSP_ANGLE && guide) vertexAt(start).cusp = guide;
      });
      this.add(
        contour.map(({ start, end, guide }) => ({ start: vertexAt(start), end: vertexAt(end), guide })),
      );
    }
  }

  /** Keeps a change only if it gives an outcome. */
  attempt<Outcome>(change: () => Outcome | null): Outcome | null {
    this.undoSteps = [];
    this.addedQuads = 0;
    this.addedDistortion = 0;
    const outcome = change();
    if (outcome === null) this.undoSteps.reverse().forEach((undo) => undo());
    return outcome;
  }

  /** What the present attempt has added to the cost, at a price for each quadrilateral. */
  addedCost(price: number): number {
    return this.addedDistortion + price * this.addedQuads;
  }

  add(sides: readonly Side[]): void {
    const quad = { sides, distortion: distortionOf(sides) };
    this.attach(quad);
    this.undoSteps.push(() => this.detach(quad));
  }

  remove(quad: Quad): void {
    this.detach(quad);
    this.undoSteps.push(() => this.attach(quad));
  }

  /** Moves a vertex if that lowers the distortion around it, and gives the gain. */
  moveIfBetter(vertex: Vertex, position: Position): number {
    const { position: before, quads } = vertex;
    const old = quads.map((quad) => quad.distortion);
    const distortions: number[] = [];
    let gain = sum(old);
    vertex.position = position;
    for (const { sides } of quads) {
      distortions.push(distortionOf(sides));
      gain -= distortions[distortions.length - 1];
      if (gain > LEAST_GAIN) continue;
      vertex.position = before;
      return 0;
    }
    quads.forEach((quad, at) => (quad.distortion = distortions[at]));
    this.addedDistortion -= gain;
    this.undoSteps.push(() => {
      vertex.position = before;
      quads.forEach((quad, at) => (quad.distortion = old[at]));
    });
    return gain;
  }

  vertices(): Set<Vertex> {
    return new Set([...this.quads].flatMap(({ sides }) => sides.map(({ start }) => start)));
  }

  /** The quadrilaterals as they are now, with their exact curves. */
  contours(): Contour[] {
    return [...this.quads].map(({ sides }) => sides.map(linkAlong));
  }

  private attach(quad: Quad): void {
    this.quads.add(quad);
    this.addedQuads++;
    this.addedDistortion += quad.distortion;
    quad.sides.forEach(({ start }) => (start.quads = [...start.quads, quad]));
  }

  private detach(quad: Quad): void {
    this.quads.delete(quad);
    this.addedQuads--;
    this.addedDistortion -= quad.distortion;
    quad.sides.forEach(({ start }) => (start.quads = start.quads.filter((other) => other !== quad)));
  }
}

function createVertex(point: Node, track: Track | undefined): Vertex {
  if (!track) return freeVertex(point);
  const isFixed = !track.isClosed && (point === track.start || point === track.end);
  if (isFixed) return { ...freeVertex(point), isFixed };
  return { isFixed, track, position: track.positionAt(track.parameterOf(point), 0), quads: [] };
}

export function freeVertex(point: Vector3): Vertex {
  return { isFixed: false, track: null, position: { point, parameter: 0 }, quads: [] };
}

/** The parameters between which a side follows its track. They ascend unless its ends have passed each other. */
export function intervalOf({ start, end }: Side, { track, isForward }: Guide): Interval {
  const [first, last] = isForward ? [start, end] : [end, start];
  const from = first.isFixed ? 0 : first.position.parameter;
  const to = last.isFixed ? 1 : last.position.parameter;
  return [from, track.isClosed && to < from ? to + 1 : to];
}

function distortionOf(sides: readonly Side[]): number {
  const bulges: Bulge[] = [];
  for (const side of sides) {
    const bulge = side.guide && bulgeAlong(side, side.guide);
    if (bulge === undefined) return sides.length * FOLDED;
    bulges.push(bulge);
  }
  const cusp = sides.findIndex(
    ({ start: { cusp }, guide }, at) => cusp && cusp.track === guide?.track && cyclic(sides, at - 1).guide,
  );
  return distortion(
    sides.map(({ start }) => start.position.point),
    bulges,
    cusp,
  );
}

function bulgeAlong(side: Side, guide: Guide): Bulge | undefined {
  const { start, end, sampled } = side;
  if (sampled?.from === start.position && sampled.to === end.position) return sampled.bulge;
  const [low, high] = intervalOf(side, guide);
  const [from, to] = guide.isForward ? [low, high] : [high, low];
  const bulge = low < high ? bulgeOf(guide.track, from, to) : undefined;
  side.sampled = { from: start.position, to: end.position, bulge };
  return bulge;
}

function linkAlong(side: Side): Link {
  const { guide } = side;
  const [start, end] = [side.start.position.point, side.end.position.point];
  if (!guide) return createCut(start, end);
  const curve = guide.track.part(...intervalOf(side, guide));
  const role = { isInner: false, guide: { ...guide, isForward: true } };
  return guide.isForward
    ? createLink(curve, start, end, role)
    : reverseLink(createLink(curve, end, start, role));
}
