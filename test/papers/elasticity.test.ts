// Closed forms from Timoshenko and Goodier (1970), sections 28 and 35.
import { expect, it } from 'vitest';
import { analyze } from '../../src/analysis/analyze';
import { faces } from '../../src/brep/selectors';
import { distance, normalize, ORIGIN, scale } from '../../src/math/vector';
import { arc, coons, line } from '../../src/spline/construct';
import { endOf, startOf } from '../../src/spline/nurbs';
import { kRefine } from '../../src/spline/refine';
import { expectNear, integrate, quarterRing, volumeOf } from '../analysis/shapes';

const NU = 0.3;
const quarter = {
  analysis: 'static',
  plane: 'strain',
  supports: ['xmin', 'ymin'].map((side) => ({ on: faces.side(side), symmetry: true })),
};

/** xx, yy and xy from the polar components at a point. */
function cartesian([x, y], radial, hoop, shear) {
  const [c, s] = normalize([x, y, 0]);
  return [
    radial * c * c + hoop * s * s - 2 * shear * c * s,
    radial * s * s + hoop * c * c + 2 * shear * c * s,
    (radial - hoop) * c * s + shear * (c * c - s * s),
  ];
}

const [INNER, OUTER, MODULUS, PRESSURE] = [140.4, 161.9, 200e3, 10];

function lame(point) {
  const r = Math.hypot(...point);
  const [mean, ratio] = [(PRESSURE * INNER ** 2) / (OUTER ** 2 - INNER ** 2), (OUTER / r) ** 2];
  return {
    displacement: scale(point, (mean * (1 + NU) * (1 - 2 * NU + ratio)) / MODULUS),
    stress: cartesian(point, mean * (1 - ratio), mean * (1 + ratio), 0),
  };
}

function solveLame(degree, parts) {
  return analyze(volumeOf(kRefine(quarterRing([INNER], [OUTER]), degree, parts)), {
    ...quarter,
    material: { youngsModulus: `${MODULUS} MPa`, poissonsRatio: NU },
    loads: [{ on: faces.at([100, 100]), pressure: `${PRESSURE} MPa` }],
  });
}

function lameErrors(result) {
  const normOf = (name, squared) =>
    Math.sqrt(
      integrate(result.volume, 7, (point, element, local) =>
        squared(result.field(name).at(element, local), lame(point)[name]),
      ),
    );
  return [
    normOf('displacement', (found, exact) => distance(found, exact) ** 2),
    normOf('stress', (found, exact) => {
      const [xx, yy, xy] = [found[0] - exact[0], found[1] - exact[1], found[3] - exact[2]];
      return ((1 + NU) / MODULUS) * (xx ** 2 + yy ** 2 + 2 * xy ** 2 - NU * (xx + yy) ** 2);
    }),
  ];
}

it("Lamé's cylinder has 70.658 MPa and 0.047876 mm at the bore", async () => {
  const { stress, displacement } = (await solveLame(3, 4)).probe([INNER, 0]);
  expectNear([stress.xx, stress.yy], [-PRESSURE, 70.658], 1e-4);
  expectNear(displacement[0], 0.047876, 2e-5);
});

it.each([2, 3])(
  "Lamé's cylinder at degree %i converges like h^(p + 1) in L² and h^p in energy",
  async (degree) => {
    const [coarse, fine] = [lameErrors(await solveLame(degree, 8)), lameErrors(await solveLame(degree, 16))];
    expect(Math.abs(Math.log2(coarse[0] / fine[0]) - (degree + 1))).toBeLessThan(0.15);
    expect(Math.abs(Math.log2(coarse[1] / fine[1]) - degree)).toBeLessThan(0.15);
  },
);

function kirsch(point) {
  const [q, angle] = [1 / (point[0] ** 2 + point[1] ** 2), 2 * Math.atan2(point[1], point[0])];
  return cartesian(
    point,
    5 * (1 - q + (1 - 4 * q + 3 * q * q) * Math.cos(angle)),
    5 * (1 + q - (1 + 3 * q * q) * Math.cos(angle)),
    -5 * (1 + 2 * q - 3 * q * q) * Math.sin(angle),
  );
}

it("Kirsch's hole triples a remote tension of 10 MPa", async () => {
  const patches = [line([4, 0, 0], [4, 4, 0]), line([4, 4, 0], [0, 4, 0])].map((side, eighth) => {
    const hole = arc(ORIGIN, [1, 0, 0], [0, 1, 0], [(eighth * Math.PI) / 4, ((eighth + 1) * Math.PI) / 4]);
    return coons([hole, side, line(startOf(hole), startOf(side)), line(endOf(hole), endOf(side))]);
  });
  const traction = (components) => (point) => ({
    value: components.map((index) => kirsch(point)[index]),
    unit: 'MPa',
  });
  const result = await analyze(volumeOf(patches, { degree: 4, parts: 32 }), {
    ...quarter,
    material: { youngsModulus: '1e5 MPa', poissonsRatio: NU },
    loads: [
      { on: faces.side('xmax'), traction: traction([0, 2]) },
      { on: faces.side('ymax'), traction: traction([2, 1]) },
    ],
  });
  expectNear(result.probe([0, 1]).stress.xx, 30, 1e-3);
  expectNear(result.probe([1, 0]).stress.yy, -10, 3e-3);
});
