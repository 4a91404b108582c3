import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { analyze, faces, parameterize, solve } from '../../src';
import { transformBody } from '../../src/brep/shape';
import { range, sum } from '../../src/core/collections';
import { compose, mapPoint, rotation, scaling, translation } from '../../src/math/affine';
import { seededRandom } from '../../src/math/random';
import { distance, normalize } from '../../src/math/vector';
import { line } from '../../src/spline/construct';
import { reverse } from '../../src/spline/reshape';
import { expectNear } from '../analysis/shapes';
import { at, circle, circularArc, polygon, quarterRing, rectangle } from '../meshing/profile-samples';
import { prism } from '../parameterize/blocks-samples';
import { cubes, trimmed } from '../volume/trimmed-samples';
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

it('a tuning fork whose slot is narrower than a cell has the frequencies that blocks give', async () => {
  const outline = polygon(
    [0, -3.1],
    [50, -3.1],
    [50, -0.1],
    [10, -0.1],
    [10, 0.1],
    [50, 0.1],
    [50, 3.1],
    [0, 3.1],
  );
  const fork = prism([outline], 4);
  const study = { analysis: 'modal', material: 'steel', modes: 6 };
  const fitted = await solve(fork, study, { method: 'blocks', accuracy: 0.003 });
  const cut = await solve(fork, study, { method: 'trimmed' });
  const { hierarchy } = cut.volume;
  const across = hierarchy.leaves.filter((cell) =>
    hierarchy.leaves.some((other) => other !== cell && other.key === cell.key),
  );
  expect(across.length).toBeGreaterThan(0);
  cut.frequencies.forEach((hertz, mode) => expectNear(hertz, fitted.frequencies[mode], 0.01));
});

describe('the answer stays within the accuracy asked for', () => {
  const accuracy = 0.02;
  const PART = prism([rectangle(0, 0, 12, 6), circle(7, 3, 1.5)], 3);
  const number = (min, max) => fc.integer({ min: 0, max: 1e6 }).map((n) => min + ((max - min) * n) / 1e6);
  const triple = (item) => fc.tuple(item, item, item);
  const clamped = (map) => ({
    analysis: 'modal',
    material: 'steel',
    modes: 2,
    accuracy,
    supports: [{ on: faces.at(mapPoint(map, [0, 3, 1.5])), fix: 'xyz' }],
  });
  const fitted = parameterize(PART, { method: 'blocks' }).then((volume) =>
    analyze(volume.refine({ degree: 3, size: 0.75 }), clamped(scaling(1))),
  );
  const answers = [];
  const expectSame = async ({ frequencies, warnings }, factor = 1) => {
    const scaled = frequencies.map((hertz) => hertz * factor);
    expect(warnings).toEqual([]);
    for (const other of [(await fitted).frequencies, ...answers]) {
      scaled.forEach((hertz, mode) => expectNear(hertz, other[mode], accuracy));
    }
    answers.push(scaled);
  };

  it('when the part is moved, turned and scaled', async () => {
    const property = fc.asyncProperty(
      triple(number(-1e4, 1e4)),
      triple(number(0.1, 1)),
      number(0, 6),
      number(-3, 3),
      async (offset, axis, angle, power) => {
        const map = compose(
          scaling(10 ** power),
          compose(translation(offset), rotation(normalize(axis), angle)),
        );
        await expectSame(
          await solve(transformBody(PART, map), clamped(map), { method: 'trimmed' }),
          10 ** power,
        );
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 4, endOnFailure: true });
  });

  it('when its faces lie on grid planes, or 1e-9 off them', async () => {
    const nudge = fc.constantFrom(0, 1e-9, -1e-9);
    const property = fc.asyncProperty(triple(nudge), async (offset) => {
      const volume = await trimmed(PART, {
        grid: cubes(
          offset.map((shift) => shift - 1.5),
          1.5,
          [10, 6, 4],
        ),
      });
      await expectSame(await solve(volume, clamped(scaling(1))));
    });
    const examples = [0, 1e-9, -1e-9].map((shift) => [[shift, shift, shift]]);
    await fc.assert(property, { seed: 1, numRuns: 6, examples, endOnFailure: true });
  });

  it('when the grid is turned against it', async () => {
    const property = fc.asyncProperty(triple(number(0.1, 1)), number(0, 6), async (axis, angle) => {
      await expectSame(
        await solve(await trimmed(PART, { turn: rotation(normalize(axis), angle) }), clamped(scaling(1))),
      );
    });
    await fc.assert(property, { seed: 1, numRuns: 3, endOnFailure: true });
  });
});
