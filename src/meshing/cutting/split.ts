import type { Box } from '../../math/box';
import { clamp, distance, vectorAt } from '../../math/vector';
import {
  ABOVE,
  areaVector,
  axesAcross,
  BELOW,
  FacetList,
  forEachEdge,
  NO_EDGE,
  sideOf,
  vertexAfter,
  type Half,
  type Polyhedron,
} from './polyhedron';

/** A vertex is below the plane, above it or on it. The places of a facet's vertices combine as bits. */
const ON = 0;
/** Shifted right, each gives its half again. */
const BIT_OF = [1, 2] as const;
const ACROSS = 3;

/**
 * The closed polyhedra below and above a plane. They share their vertices, and use only some of them.
 * Vertices within `rounding` of the plane are moved on to it, and whatever lies in the plane goes with the
 * material behind it, so that neither half has parts without thickness.
 */
export function splitPolyhedron(
  polyhedron: Polyhedron,
  cell: Box,
  axis: number,
  position: number,
  rounding: number,
): [below: Polyhedron, above: Polyhedron] {
  return new Cut(polyhedron, cell, axis, position, rounding).halves();
}

class Cut {
  private readonly positions: Float64Array;
  private readonly places: Uint8Array;
  private vertexCount: number;
  private readonly crossings = new Map<number, number>();
  private readonly facets: readonly [FacetList, FacetList];
  /** For each vertex on the plane, the bits of the halves whose facets have it. */
  private readonly users: Uint8Array;

  constructor(
    private readonly whole: Polyhedron,
    private readonly cell: Box,
    private readonly axis: number,
    private readonly position: number,
    private readonly rounding: number,
  ) {
    const { positions, corners, faceIds, caps } = whole;
    const edgeCount = Math.ceil(caps.reduce((sum, cap) => sum + cap.length / 2, corners.length) / 2);
    this.vertexCount = positions.length / 3;
    this.places = new Uint8Array(this.vertexCount + edgeCount);
    this.users = new Uint8Array(this.places.length);
    this.positions = new Float64Array(3 * this.places.length);
    this.positions.set(positions);
    const mostCorners = Math.ceil(1.5 * corners.length);
    this.facets = [new FacetList(faceIds.length, mostCorners), new FacetList(faceIds.length, mostCorners)];
  }

  halves(): [Polyhedron, Polyhedron] {
    const { axis, whole } = this;
    this.placeVertices();
    this.splitFacets();
    const caps = whole.caps.map((cap, side) => (side >> 1 === axis ? [cap, cap] : this.splitCap(cap, side)));
    const positions = this.positions.subarray(0, 3 * this.vertexCount);
    const lowerCaps = caps.map((pair) => pair[BELOW]).with(sideOf(axis, ABOVE), []);
    const upperCaps = caps.map((pair) => pair[ABOVE]).with(sideOf(axis, BELOW), []);
    const below = this.facets[BELOW].toPolyhedron(positions, lowerCaps);
    const above = this.facets[ABOVE].toPolyhedron(positions, upperCaps);
    lowerCaps[sideOf(axis, ABOVE)] = this.lidOf(below);
    upperCaps[sideOf(axis, BELOW)] = this.lidOf(above);
    return [below, above];
  }

  private placeVertices(): void {
    const { positions, places, axis, position, rounding } = this;
    for (let vertex = 0; vertex < this.vertexCount; vertex++) {
      const height = positions[3 * vertex + axis] - position;
      if (Math.abs(height) <= rounding) positions[3 * vertex + axis] = position;
      else places[vertex] = BIT_OF[height < 0 ? BELOW : ABOVE];
    }
  }

  private splitFacets(): void {
    const { starts, corners, faceIds } = this.whole;
    const inPlane: number[] = [];
    for (let facet = 0; facet < faceIds.length; facet++) {
      let reach = ON;
      for (let corner = starts[facet]; corner < starts[facet + 1]; corner++) {
        reach |= this.places[corners[corner]];
      }
      if (reach === ON) inPlane.push(facet);
      if (reach & BIT_OF[BELOW]) this.clipFacet(facet, BELOW);
      if (reach & BIT_OF[ABOVE]) this.clipFacet(facet, ABOVE);
    }
    const collapsed: number[] = [];
    for (const facet of inPlane) {
      const area = areaVector(this.whole, facet)[this.axis];
      if (Math.abs(area) <= this.rounding * this.lengthOf(facet)) collapsed.push(facet);
      else this.clipFacet(facet, area > 0 ? BELOW : ABOVE);
    }
    for (const facet of collapsed) {
      this.clipFacet(facet, this.halfOfNeighbours(facet));
    }
  }

  private lengthOf(facet: number): number {
    const { positions, starts, corners } = this.whole;
    const first = vectorAt(positions, corners[starts[facet]]);
    let length = 0;
    for (let corner = starts[facet] + 1; corner < starts[facet + 1]; corner++) {
      length = Math.max(length, distance(first, vectorAt(positions, corners[corner])));
    }
    return length;
  }

  /** A facet without area has no normal to show where its material is, but it may carry an edge. */
  private halfOfNeighbours(facet: number): Half {
    const { starts, corners } = this.whole;
    const vertices = corners.subarray(starts[facet], starts[facet + 1]);
    const votesFor = (half: Half): number => vertices.filter((id) => this.users[id] & BIT_OF[half]).length;
    return votesFor(BELOW) >= votesFor(ABOVE) ? BELOW : ABOVE;
  }

  /**
   * Adds the part of a facet that lies in one half, as Sutherland and Hodgman (1974) clip polygons. A facet
   * that is all but in the plane can have many vertices on it, so an edge between two of them counts as
   * being where the outline was last. Given to both halves, it would double some area.
   */
  private clipFacet(facet: number, half: Half): void {
    const { places, whole } = this;
    const list = this.facets[half];
    const inside = BIT_OF[half];
    let last = this.lastPlaceOf(facet) || inside;
    for (let corner = whole.starts[facet]; corner < whole.starts[facet + 1]; corner++) {
      const from = whole.corners[corner];
      const to = vertexAfter(whole, facet, corner);
      const edgeId = whole.edgeIds[corner];
      const next = places[to] || last;
      if (places[from] === ON) this.users[from] |= inside;
      if ((places[from] | places[to]) === ACROSS) {
        if (next !== inside) list.addCorner(from, edgeId);
        list.addCorner(this.crossing(from, to), next === inside ? edgeId : NO_EDGE);
      } else if (last === inside || next === inside) {
        list.addCorner(from, next === inside ? edgeId : NO_EDGE);
      }
      last = next;
    }
    list.endFacet(whole.faceIds[facet]);
  }

  /** Where a facet's outline was last off the plane, on reaching its first corner. */
  private lastPlaceOf(facet: number): number {
    const { starts, corners } = this.whole;
    let place = this.places[corners[starts[facet]]];
    for (let corner = starts[facet + 1] - 1; place === ON && corner > starts[facet]; corner--) {
      place = this.places[corners[corner]];
    }
    return place;
  }

  /**
   * The one vertex where the edge between two vertices meets the plane. It keeps clear of the cell's sides
   * unless the edge lies in them, or the tip of a sliver could round to no thickness and be lost.
   */
  private crossing(a: number, b: number): number {
    const { positions, cell, axis, rounding } = this;
    const key = this.keyOf(Math.min(a, b), Math.max(a, b));
    const known = this.crossings.get(key);
    if (known !== undefined) return known;
    const vertex = this.vertexCount++;
    const height = positions[3 * a + axis];
    const fraction = (this.position - height) / (positions[3 * b + axis] - height);
    for (let direction = 0; direction < 3; direction++) {
      const from = positions[3 * a + direction];
      const to = positions[3 * b + direction];
      const exact = from + fraction * (to - from);
      const value = clamp(exact, cell.min[direction] + rounding, cell.max[direction] - rounding);
      positions[3 * vertex + direction] = clamp(value, Math.min(from, to), Math.max(from, to));
    }
    positions[3 * vertex + axis] = this.position;
    this.crossings.set(key, vertex);
    return vertex;
  }

  private keyOf(from: number, to: number): number {
    return from * this.places.length + to;
  }

  private splitCap(cap: readonly number[], side: number): (readonly number[])[] {
    if (cap.length === 0) return [cap, cap];
    const { positions, places } = this;
    const normal = side >> 1;
    const along = 3 - normal - this.axis;
    // The cap is to the left of its edges. With this sign, those that close the lower part run forwards.
    const sign = (axesAcross(normal)[0] === this.axis) === (side === sideOf(normal, ABOVE)) ? 1 : -1;
    const stationOf = (vertex: number): number => sign * positions[3 * vertex + along];
    const parts: [number[], number[]] = [[], []];
    for (let end = 0; end < cap.length; end += 2) {
      const from = cap[end];
      const to = cap[end + 1];
      const reach = places[from] | places[to];
      if (reach === ACROSS) {
        const middle = this.crossing(from, to);
        parts[places[from] >> 1].push(from, middle);
        parts[places[to] >> 1].push(middle, to);
      } else if (reach === ON) {
        parts[stationOf(to) > stationOf(from) ? BELOW : ABOVE].push(from, to);
      } else {
        parts[reach >> 1].push(from, to);
      }
    }
    this.closeParts(parts, stationOf);
    return parts;
  }

  /** Joins the loose ends of the two parts of a cap. Any pairing closes them; that by rank does not overlap. */
  private closeParts([below, above]: [number[], number[]], stationOf: (vertex: number) => number): void {
    const arrivals: number[] = [];
    const departures: number[] = [];
    for (let end = 0; end < below.length; end++) {
      const vertex = below[end];
      if (this.places[vertex] !== ON) continue;
      const opposites = end % 2 === 0 ? arrivals : departures;
      const match = opposites.indexOf(vertex);
      if (match >= 0) opposites.splice(match, 1);
      else (end % 2 === 0 ? departures : arrivals).push(vertex);
    }
    const byStation = (a: number, b: number): number => stationOf(a) - stationOf(b);
    arrivals.sort(byStation);
    departures.sort(byStation);
    arrivals.forEach((arrival, rank) => {
      below.push(arrival, departures[rank]);
      above.push(departures[rank], arrival);
    });
  }

  /** The cap that closes a half: the reverse of each of its edges in the plane that nothing else meets. */
  private lidOf(half: Polyhedron): number[] {
    const { places } = this;
    const surpluses = new Map<number, number>();
    const count = (from: number, to: number): void => {
      if (places[from] !== ON || places[to] !== ON || from === to) return;
      const key = this.keyOf(Math.min(from, to), Math.max(from, to));
      surpluses.set(key, (surpluses.get(key) ?? 0) + (from < to ? 1 : -1));
    };
    forEachEdge(half, count);
    const lid: number[] = [];
    surpluses.forEach((surplus, key) => {
      const high = key % places.length;
      const low = (key - high) / places.length;
      for (let copy = 0; copy < Math.abs(surplus); copy++) {
        lid.push(surplus > 0 ? high : low, surplus > 0 ? low : high);
      }
    });
    return lid;
  }
}
