export type { Basis, Interval } from './basis';
export { arc, coons, extrude, joinCurves, line, revolveAbout as revolve } from './construct';
export { curveLength, derivativeAt, type Frame, frameAt, pointAt } from './evaluate';
export { closestPoint, type Foot } from './invert';
export {
  controlPoints,
  createNurbs,
  type Nurbs,
  type NurbsCurve,
  type NurbsDefinition,
  type NurbsSurface,
  type NurbsVolume,
  weightsOf,
} from './nurbs';
export { bezierPieces, elevateDegree, hRefine, insertKnots, kRefine, pRefine, segment } from './refine';
export { reverse, sideOf, slice } from './reshape';
