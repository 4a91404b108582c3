import { describe, expect, it } from 'vitest';
import { analyze, faces } from '../../src';
import { range, sum } from '../../src/core/collections';
import { rotation } from '../../src/math/affine';
import { seededRandom } from '../../src/math/random';
import { distance, normalize } from '../../src/math/vector';
import { line } from '../../src/spline/construct';
import { reverse } from '../../src/spline/reshape';
import { at, circularArc, quarterRing } from '../meshing/profile-samples';
import { prism } from '../parameterize/blocks-samples';
import { trimmed } from '../volume/trimmed-samples';
import { INNER, kirsch, lame, MODULUS, NU, PRESSURE } from './closed-forms';

const TURN = rotation(normalize([0.15, 0.1, 1]), 0.5);
const SAMPLES = 3000;

const path = (...corners) =>
  corners.slice(1).map((corner, index) => line(at(...corners[index]), at(...corner)));
const hole = (radius) => reverse(circularArc(0, 0, radius, 0, Math.PI / 2));
const planeStrain = {
  analysis: 'static',
  material: { youngsModulus: `${MODULUS} MPa`, poissonsRatio: NU },
  supports: ['xmin', 'ymin', 'zmin', 'zmax'].map((side) => ({ on: faces.side(side), symmetry: true })),
};
const inPlane = ({ xx, yy, xy }) => [xx, yy, xy];

/** The rates at which root mean square errors, at random points of the true solid, fall as the cells are halved. */
async function rates({ solid, study, sizes, degree, tolerance, randomPoint, errorsAt }) {
  const random = seededRandom();
  const points = range(SAMPLES).map(() => randomPoint(random));
  const norms = [];
  for (const size of sizes) {
    const result = await analyze(await trimmed(solid, { turn: TURN, size, degree, tolerance }), study);
    const errors = points.map((point) => errorsAt(point, result.probe(point)));
    norms.push(errors[0].map((_, kind) => Math.sqrt(sum(errors.map((own) => own[kind] ** 2)))));
  }
  return norms[0].map((coarse, kind) => Math.log(coarse / norms[1][kind]) / Math.log(sizes[0] / sizes[1]));
}

describe.each([2, 3])('on a grid of degree %i that is turned against the part', (degree) => {
  it("Lamé's cylinder converges like h^(p + 1) in displacement and h^p in stress", async () => {
    const [outer, height] = [2 * INNER, 25];
    const found = await rates({
      solid: prism([quarterRing(INNER, outer)], height),
      study: {
        ...planeStrain,
        loads: [{ on: faces.at([100, 100, height / 2]), pressure: `${PRESSURE} MPa` }],
      },
      sizes: [36, 18],
      degree,
      tolerance: degree === 2 ? 2e-5 : 2e-6,
      randomPoint: (random) => {
        const [radius, angle] = [INNER * Math.sqrt(1 + 3 * random()), (random() * Math.PI) / 2];
        return [radius * Math.cos(angle), radius * Math.sin(angle), height * random()];
      },
      errorsAt: (point, { displacement, stress }) => {
        const exact = lame(point, outer);
        return [distance(displacement, exact.displacement), distance(inPlane(stress), exact.stress)];
      },
    });
    expect(found[0]).toBeGreaterThan(degree + 1 - 0.25);
    expect(found[1]).toBeGreaterThan(degree - 0.25);
  });

  it("Kirsch's hole converges like h^p in stress", async () => {
    const [side, height] = [2, 0.15];
    const traction = (components) => (point) => ({
      value: [...components.map((index) => kirsch(point)[index]), 0],
      unit: 'MPa',
    });
    const randomPoint = (random) => {
      const point = [side * random(), side * random(), height * random()];
      return Math.hypot(point[0], point[1]) > 1 ? point : randomPoint(random);
    };
    const [found] = await rates({
      solid: prism([[...path([1, 0], [side, 0], [side, side], [0, side], [0, 1]), hole(1)]], height),
      study: {
        ...planeStrain,
        loads: [
          { on: faces.side('xmax'), traction: traction([0, 2]) },
          { on: faces.side('ymax'), traction: traction([2, 1]) },
        ],
      },
      sizes: [0.2, 0.1],
      degree,
      tolerance: 1e-5,
      randomPoint,
      errorsAt: (point, { stress }) => [distance(inPlane(stress), kirsch(point))],
    });
    expect(found).toBeGreaterThan(degree - 0.25);
  });
});
