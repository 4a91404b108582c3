import { solidFromPatches } from '../../src/brep/patches';
import { createRegion } from '../../src/brep/region';
import { nurbsSurface } from '../../src/brep/surface';
import { IDENTITY, translation } from '../../src/math/affine';
import { distance } from '../../src/math/vector';
import { arcBreaks, extrude, revolve } from '../../src/spline/construct';
import { middleOf } from '../../src/spline/evaluate';
import { controlPoints, createNurbs } from '../../src/spline/nurbs';
import { mapControlPoints, reverse, transformNurbs } from '../../src/spline/reshape';

const REACH = 4000;
export const NAMING = { name: 'sample', unit: 'mm' };

/** The loops with the material on their left. */
function oriented(loops) {
  const curves = [...createRegion(loops).curves];
  return loops.map((loop) => {
    const turned = curves.splice(0, loop.length);
    return turned[0] === loop[0] ? turned : turned.toReversed();
  });
}

/** Adds the flat face that has the given loops, laid by a map onto edges of the solid. */
function withCap(solid, loops, lay, reversed) {
  const ends = [-REACH, -REACH, REACH, REACH];
  const corners = [-REACH, REACH].flatMap((y) => [-REACH, REACH].map((x) => [x, y]));
  const plane = createNurbs({ degrees: [1, 1], knots: [ends, ends], points: corners });
  const trimAlong = (curve) => {
    const [first, second] = controlPoints(curve).map(lay);
    const edge = solid.edges.findIndex(
      (other) => distance(middleOf(other.curve), lay(middleOf(curve))) < 1e-9,
    );
    const net = controlPoints(solid.edges[edge].curve);
    return { curve, edge, reversed: distance(net[0], first) + distance(net[1], second) > 1e-9 };
  };
  const surface = { ...nurbsSurface(mapControlPoints(plane, lay)), kind: 'plane' };
  const face = { surface, reversed, loops: loops.map((loop) => loop.map(trimAlong)) };
  return { ...solid, faces: [...solid.faces, face] };
}

/** Loops in z = 0, swept up through heights at which the sides are divided. The last two faces are the caps. */
export function prism(loops, ...heights) {
  const outlines = oriented(loops);
  const sides = heights.flatMap((top, layer) => {
    const bottom = heights[layer - 1] ?? 0;
    return outlines
      .flat()
      .map((curve) => extrude(transformNurbs(curve, translation([0, 0, bottom])), [0, 0, top - bottom]));
  });
  const floored = withCap(solidFromPatches(sides, NAMING), outlines, (point) => point, true);
  return withCap(floored, outlines, ([x, y]) => [x, y, heights.at(-1)], false);
}

/** Loops of radius and height, turned about z. Only a full turn may touch the axis. */
export function turned(loops, angle = 2 * Math.PI) {
  const outlines = oriented(loops);
  const atAngle =
    (turn) =>
    ([radius, height]) => [radius * Math.cos(turn), radius * Math.sin(turn), height];
  const sides = outlines
    .flat()
    .filter((curve) => controlPoints(curve).some(([radius]) => radius > 0))
    .map((curve) => reverse(revolve(mapControlPoints(curve, atAngle(0)), IDENTITY, arcBreaks([0, angle]))));
  const solid = solidFromPatches(sides, NAMING);
  if (angle === 2 * Math.PI) return solid;
  return withCap(withCap(solid, outlines, atAngle(0), false), outlines, atAngle(angle), true);
}
