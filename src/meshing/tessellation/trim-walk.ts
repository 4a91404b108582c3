import { surfacePoint } from '../../brep/surface';
import { consecutivePairs, range } from '../../core/collections';
import { add, distance, dot, normalize, subtract, type Vector3 } from '../../math/vector';
import { distinctKnots } from '../../spline/basis';
import { pointAt } from '../../spline/evaluate';
import type { NurbsCurve } from '../../spline/nurbs';
import type { Chart } from './chart';
import { separation } from './plane';
import { probeParameters } from './spacing';

interface Station {
  readonly t: number;
  readonly point: Vector3;
}

const MOST_STEPS = 30;
/** How nearly level with a point of the edge the trim's must be, as a fraction of the chord before it. */
const LEVEL = 1e-6;
/** A search that gets this many chords away from its target has missed it. */
const ASTRAY = 2;

/** Finds the points of an edge on a trim, which runs beside it but has parameters of its own. */
export class TrimWalk {
  private readonly stations: readonly Station[];

  constructor(
    private readonly chart: Chart,
    private readonly trim: NurbsCurve,
  ) {
    const [basis] = trim.bases;
    const probes = probeParameters(distinctKnots(basis), basis.degree);
    // A straight trim may still cross many bends of its surface.
    const places = probes.map((t) => chart.placeOf(pointAt(trim, [t])));
    const parameters = consecutivePairs(probes).flatMap(([start, end], at) => {
      const parts = Math.max(1, Math.ceil(separation(places[at], places[at + 1])));
      return range(parts).map((part) => start + ((end - start) * part) / parts);
    });
    this.stations = [...parameters, probes[probes.length - 1]].map((t) => this.stationAt(t));
  }

  /** Ascending parameters of the trim, for points that run with it from its start to its end. */
  parametersOf(points: readonly Vector3[]): number[] {
    const { stations } = this;
    const found = [stations[0]];
    let ahead = 1;
    for (let at = 1; at + 1 < points.length; at++) {
      const station = this.advance(found[at - 1], ahead, points.slice(at - 1, at + 2));
      found.push(station);
      while (ahead + 1 < stations.length && stations[ahead].t <= station.t) {
        ahead++;
      }
    }
    return [...found, stations[stations.length - 1]].map(({ t }) => t);
  }

  /** Where the trim next passes through the plane that halves the polyline's angle at the target. */
  private advance(from: Station, ahead: number, [before, target, after]: readonly Vector3[]): Station {
    const forward = add(normalize(subtract(target, before)), normalize(subtract(after, target)));
    const leadOf = ({ point }: Station) => dot(subtract(point, target), forward);
    const reach = ASTRAY * distance(from.point, target);
    let low = from;
    for (let next = ahead; next < this.stations.length && leadOf(low) < 0; next++) {
      const high = this.stations[next];
      if (leadOf(high) >= 0) return this.level(low, high, leadOf, LEVEL * distance(before, target));
      if (distance(high.point, target) > reach) break;
      low = high;
    }
    // The gap to the edge is as wide as the chords are long. Any small step keeps the order.
    return this.stationAt((from.t + this.stations[ahead].t) / 2);
  }

  /** The Illinois variant of false position. */
  private level(low: Station, high: Station, leadOf: (station: Station) => number, enough: number): Station {
    let [kept, latest] = [low, high];
    let [keptLead, lead] = [leadOf(low), leadOf(high)];
    for (let steps = 0; steps < MOST_STEPS && Math.abs(lead) > enough; steps++) {
      const station = this.stationAt((kept.t * lead - latest.t * keptLead) / (lead - keptLead));
      const newLead = leadOf(station);
      if (newLead * lead < 0) [kept, keptLead] = [latest, lead];
      else keptLead /= 2;
      [latest, lead] = [station, newLead];
    }
    return latest;
  }

  private stationAt(t: number): Station {
    const [u, v] = pointAt(this.trim, [t]);
    return { t, point: surfacePoint(this.chart.surface, u, v) };
  }
}
