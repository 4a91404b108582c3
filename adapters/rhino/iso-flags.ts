/** openNURBS marks each trim that follows a parameter line, and finds a Brep invalid unless it agrees with the marks. */
import { domainOf, type Interval } from '../../src/spline/basis';
import { controlBox, type NurbsCurve, type NurbsSurface } from '../../src/spline/nurbs';

const NOT_ISO = 0;
/** For a constant u and for a constant v. */
const FLAGS = [
  { inside: 1, start: 3, end: 5 },
  { inside: 2, start: 4, end: 6 },
];

/** How far from a parameter openNURBS still takes another to be the same. */
function slackIn([start, end]: Interval): number {
  return 8 * Math.sqrt(Number.EPSILON) * (end - start) + Number.EPSILON * (Math.abs(start) + Math.abs(end));
}

export function isoFlagOf(trim: NurbsCurve, surface: NurbsSurface): number {
  const { min, max } = controlBox(trim);
  const domains = surface.bases.map(domainOf);
  const shares = domains.map(([start, end], axis) => (max[axis] - min[axis]) / (end - start));
  const axis = shares[0] <= shares[1] ? 0 : 1;
  const [start, end] = domains[axis];
  const isAt = (value: number) => Math.max(value - min[axis], max[axis] - value) <= slackIn(domains[axis]);
  if (isAt(start)) return FLAGS[axis].start;
  if (isAt(end)) return FLAGS[axis].end;
  return isAt((min[axis] + max[axis]) / 2) ? FLAGS[axis].inside : NOT_ISO;
}
