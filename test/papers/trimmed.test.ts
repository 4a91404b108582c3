import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { analyze, faces, parameterize, solve } from '../../src';
import { transformBody } from '../../src/brep/shape';
import { compose, mapPoint, rotation, scaling, translation } from '../../src/math/affine';
import { normalize } from '../../src/math/vector';
import { expectNear } from '../analysis/shapes';
import { circle, polygon, rectangle } from '../meshing/profile-samples';
import { prism } from '../parameterize/blocks-samples';
import { cubes, trimmed } from '../volume/trimmed-samples';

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
