import { leastBy, maximum, sum } from '../../core/collections';
import {
  add,
  addScaled,
  angleBetween,
  between,
  cross,
  norm,
  ORIGIN,
  scale,
  subtract,
} from '../../math/vector';
import { nextSide, sidesOf } from '../../mesh/triangle-mesh';
import type { Chart, SurfacePoint } from './chart';
import { halfway, type Place, separation, turn } from './plane';
import { type Fineness } from './spacing';
import { BORDER, type Triangulation } from './triangulation';

/** In a chart's units. A longer side could step over a bump that its few samples miss. */
const LONGEST_SIDE = 4;
/** In a chart's units. What is still wrong at this size is a crease or a flaw, which splitting cannot cure. */
const SHORTEST_SIDE = 0.01;
const SHORTEST_FOLD = 0.25;
/** A cell's diagonal may turn further than its sides. */
const DIAGONAL_ALLOWANCE = 1.5;
/** The most places that refinement adds, for each unit of a chart's area and each place on the border. */
const BUDGET = 32;
/** The angle between a triangle and its surface beyond which it counts as folded. */
const STEEP = Math.PI / 3;
const CENTROID = [1 / 3, 1 / 3, 1 / 3];
const TRIANGLES_BETWEEN_CHECKPOINTS = 512;
/** More than the places of any one face. */
const KEY_BASE = 2 ** 26;

/** Splits the triangles of a curved face until they follow it. */
export class Refinement {
  /** For each place. On the border this is the surface's point, so that gaps to edges count as no error. */
  readonly samples: SurfacePoint[];
  private readonly errors: number[] = [];
  private readonly sideHeights = new Map<number, number>();

  /** `poles` has the places on the border that lie along a pole, each with the id of its vertex. */
  constructor(
    private readonly triangulation: Triangulation,
    private readonly chart: Chart,
    private readonly fineness: Fineness,
    private readonly poles: ReadonlyMap<number, number>,
  ) {
    this.samples = triangulation.places.map((place, id) =>
      poles.has(id) ? { ...chart.at(place), normal: ORIGIN } : chart.at(place),
    );
  }

  /** Gives the greatest distance found from a triangle to the surface. */
  async run(pause: () => Promise<void>): Promise<number> {
    const { changed, places } = this.triangulation;
    const area = sum([...changed].map((triangle) => Math.abs(turn(...this.placesOf(triangle))) / 2));
    const mostPlaces = BUDGET * (area + places.length);
    let visits = 0;
    for (const triangle of changed) {
      changed.delete(triangle);
      if (++visits % TRIANGLES_BETWEEN_CHECKPOINTS === 0) await pause();
      this.errors[triangle] = 0;
      if (this.isCollapsed(triangle)) continue;
      const isSplit = places.length < mostPlaces && this.isPlainlyCoarse(triangle) && this.split(triangle);
      if (isSplit) continue;
      this.errors[triangle] = this.errorOf(triangle);
      if (places.length < mostPlaces && this.isCoarse(triangle)) this.split(triangle);
    }
    return maximum([0, ...this.errors]);
  }

  /** The mean distance of a triangle above its surface, which is exact where that is a quadratic. */
  meanHeight(triangle: number): number {
    return this.isCollapsed(triangle) ? 0 : sum(sidesOf(triangle).map((side) => this.heightOver(side))) / 3;
  }

  private isCollapsed(triangle: number): boolean {
    const poles = this.polesOf(triangle);
    return new Set(poles).size < poles.length;
  }

  private polesOf(triangle: number): number[] {
    if (this.poles.size === 0) return [];
    return sidesOf(triangle).flatMap((side) => this.poles.get(this.triangulation.corners[side]) ?? []);
  }

  private isPlainlyCoarse(triangle: number): boolean {
    const side = this.longestSide(triangle);
    return this.lengthOf(side) > LONGEST_SIDE || Math.abs(this.heightOver(side)) > this.fineness.tolerance;
  }

  private isCoarse(triangle: number): boolean {
    const { tolerance, angle, negligible } = this.fineness;
    const error = this.errors[triangle];
    if (error > tolerance || (this.isFolded(triangle) && this.canUnfold(triangle))) return true;
    const turnsTooFar = (side: number) =>
      this.triangulation.twins[side] !== BORDER &&
      angleBetween(this.sampleAt(side).normal, this.sampleAt(nextSide(side)).normal) >
        DIAGONAL_ALLOWANCE * angle;
    return error > 2 * negligible && sidesOf(triangle).some(turnsTooFar);
  }

  /** Whether a triangle stands steeply on its surface or lies face down, and is wide enough to matter. */
  private isFolded(triangle: number): boolean {
    const [a, b, c] = sidesOf(triangle).map((side) => this.sampleAt(side));
    const [toB, toC] = [subtract(b.point, a.point), subtract(c.point, a.point)];
    const product = cross(toB, toC);
    const width = norm(product) / Math.max(norm(toB), norm(toC));
    const normal = add(a.normal, add(b.normal, c.normal));
    return width > this.fineness.negligible && angleBetween(product, normal) > STEEP;
  }

  /** A split towards the border makes a triangle steeper, and one at a pole only repeats it smaller. */
  private canUnfold(triangle: number): boolean {
    const side = this.longestSide(triangle);
    const isInner = this.triangulation.twins[side] !== BORDER;
    return isInner && this.lengthOf(side) > SHORTEST_FOLD && this.polesOf(triangle).length === 0;
  }

  /** The heights over the sides' middles fix a quadratic, and the triangle is measured where that peaks. */
  private errorOf(triangle: number): number {
    const heights = sidesOf(triangle).map((side) => this.heightOver(side));
    const [ab, bc, ca] = heights;
    const peak = [bc * (ab + ca - bc), ca * (ab + bc - ca), ab * (bc + ca - ab)];
    const [wa, wb, wc] = peak.every((weight) => weight > 0) ? peak.map((w) => w / sum(peak)) : CENTROID;
    const [a, b, c] = this.placesOf(triangle);
    const [pa, pb, pc] = sidesOf(triangle).map((side) => this.sampleAt(side).point);
    const inner = this.chart.heightOf(addScaled(addScaled(scale(pa, wa), pb, wb), pc, wc), [
      wa * a[0] + wb * b[0] + wc * c[0],
      wa * a[1] + wb * b[1] + wc * c[1],
    ]);
    return maximum([inner, ...heights].map(Math.abs));
  }

  private heightOver(side: number): number {
    const { corners, places } = this.triangulation;
    const [a, b] = [corners[side], corners[nextSide(side)]];
    const key = Math.min(a, b) * KEY_BASE + Math.max(a, b);
    let height = this.sideHeights.get(key);
    if (height === undefined) {
      const middle = between(this.samples[a].point, this.samples[b].point, 0.5);
      height = this.chart.heightOf(middle, halfway(places[a], places[b]));
      this.sideHeights.set(key, height);
    }
    return height;
  }

  /** Halves the longest side, or splits at the centroid if that side is the border's. False if too small. */
  private split(triangle: number): boolean {
    const { triangulation } = this;
    const side = this.longestSide(triangle);
    const [a, b, c] = this.placesOf(triangle);
    const isInner = triangulation.twins[side] !== BORDER;
    const room = isInner ? this.lengthOf(side) : turn(a, b, c) / this.lengthOf(side);
    if (!(room > SHORTEST_SIDE)) return false;
    const place: Place = isInner
      ? halfway(triangulation.placeAt(side), triangulation.placeAt(nextSide(side)))
      : [(a[0] + b[0] + c[0]) / 3, (a[1] + b[1] + c[1]) / 3];
    this.samples.push(this.chart.at(place));
    if (isInner) triangulation.splitSide(side, place);
    else triangulation.splitTriangle(triangle, place);
    return true;
  }

  private longestSide(triangle: number): number {
    return leastBy(sidesOf(triangle), (side) => -this.lengthOf(side));
  }

  private lengthOf(side: number): number {
    return separation(this.triangulation.placeAt(side), this.triangulation.placeAt(nextSide(side)));
  }

  private placesOf(triangle: number): [Place, Place, Place] {
    const { triangulation } = this;
    const side = 3 * triangle;
    return [triangulation.placeAt(side), triangulation.placeAt(side + 1), triangulation.placeAt(side + 2)];
  }

  private sampleAt(side: number): SurfacePoint {
    return this.samples[this.triangulation.corners[side]];
  }
}
