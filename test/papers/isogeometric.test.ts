import { describe, it } from 'vitest';
import { analyze } from '../../src/analysis/analyze';
import { faces } from '../../src/brep/selectors';
import { extrude } from '../../src/spline/construct';
import { cuboid, expectNear, integrate, quarterRing, volumeOf } from '../analysis/shapes';

const poisson = (source) => ({
  analysis: 'heat',
  material: { conductivity: '1 W/(mm·K)' },
  heat: [{ on: faces.all(), temperature: 0 }, { source }],
});

describe('Xu, Mourrain, Duvigneau and Galligo (2013), Example I', () => {
  const exact = (point) => point.reduce((product, x) => product * Math.sin((Math.PI * x) / 3), 1);

  it.each([
    [7, 2.062e-2],
    [11, 7.683e-4],
    [19, 4.009e-5],
    [35, 2.382e-6],
  ])('with %i³ control points has the relative error %d', async (count, expected) => {
    const parts = count - 3;
    const volume = volumeOf(cuboid([6, 6, 6]), { degree: 3, parts });
    const source = (point) => ({ value: (Math.PI ** 2 / 3) * exact(point), unit: 'W/mm³' });
    const field = (await analyze(volume, poisson(source))).field('temperature');
    // The error is the same in every octant.
    const isInFirstOctant = (element) =>
      [0, 1, 2].every((axis) => Math.floor(element / parts ** axis) % parts < parts / 2);
    const squaredError = integrate(
      volume,
      5,
      (point, element, local) => (field.at(element, local)[0] - exact(point)) ** 2,
      isInFirstOctant,
    );
    expectNear(Math.sqrt((8 * squaredError) / 27), expected, 5e-4);
  });
});

describe('load times solution on a quarter cylinder, as G+Smo 24.08 computes it', () => {
  const cylinder = extrude(quarterRing([1], [2]), [0, 0, 1]);
  const elasticity = {
    analysis: 'static',
    material: { youngsModulus: '1 MPa', poissonsRatio: 0.3 },
    supports: [{ on: faces.side('zmin'), fix: 'xyz' }],
    loads: [{ bodyForce: ['1 N/mm³', 0, 0] }],
  };

  it.each([
    ['Poisson', 2, 32, 0.06747638579, poisson('1 W/mm³')],
    ['Poisson', 3, 32, 0.06747668419, poisson('1 W/mm³')],
    ['elasticity', 2, 16, 3.050723224, elasticity],
    ['elasticity', 3, 16, 3.053519929, elasticity],
  ])('%s of degree %i on %i³ elements gives %d', async (_, degree, parts, expected, study) => {
    const result = await analyze(volumeOf(cylinder, { degree, parts }), study, {
      space: 'bspline',
      gaussPoints: degree + 1,
    });
    expectNear(2 * result.energy, expected, 1e-9);
  });
});
