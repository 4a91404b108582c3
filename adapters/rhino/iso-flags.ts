/** openNURBS marks each trim that follows a parameter line, and finds a Brep invalid unless it agrees with the marks. */
import { clamp } from '../../src/math/vector';
import { type Basis, domainOf, type Interval, spansOf } from '../../src/spline/basis';
import { controlBox, type NurbsCurve, type NurbsSurface } from '../../src/spline/nurbs';

const NOT_ISO = 0;
/** For a constant u and for a constant v. */
const FLAGS = [
  { inside: 1, start: 3, end: 5 },
  { inside: 2, start: 4, end: 6 },
];

/**
 * The parameters that openNURBS takes to be the same as this one. They stay near the domain, and within its first
 * and its last span they are fewer.
 */
function sameAs(parameter: number, basis: Basis): Interval {
  const [spans, domain] = [spansOf(basis), domainOf(basis)];
  const [first, last] = [spans[0], spans[spans.length - 1]];
  const [start, end] = parameter < first[1] ? first : parameter > last[0] ? last : domain;
  const slack =
    8 * Math.sqrt(Number.EPSILON) * (end - start) + Number.EPSILON * (Math.abs(start) + Math.abs(end));
  const centre = clamp(parameter, start, end);
  return [centre - slack, centre + slack];
}

export function isoFlagOf(trim: NurbsCurve, surface: NurbsSurface): number {
  const { min, max } = controlBox(trim);
  const domains = surface.bases.map(domainOf);
  const shares = domains.map(([start, end], axis) => (max[axis] - min[axis]) / (end - start));
  const axis = shares[0] <= shares[1] ? 0 : 1;
  const [start, end] = domains[axis];
  const isAt = (value: number) => {
    const [least, greatest] = sameAs(value, surface.bases[axis]);
    return least <= min[axis] && max[axis] <= greatest;
  };
  if (isAt(start)) return FLAGS[axis].start;
  if (isAt(end)) return FLAGS[axis].end;
  return isAt((min[axis] + max[axis]) / 2) ? FLAGS[axis].inside : NOT_ISO;
}
