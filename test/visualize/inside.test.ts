import { describe, expect, test } from 'vitest';
import { range, sum } from '../../src/core/collections';
import { boxOf } from '../../src/math/box';
import { add, dot, vectorAt } from '../../src/math/vector';
import { areaVector } from '../../src/mesh/triangle-mesh';
import { sceneOf } from '../../src/visualize/scene';
import { sectionOf } from '../../src/visualize/section';
import { solidSceneOf } from '../../src/visualize/solid-scene';
import { dentedBar, pipe, resultOf } from './samples';

const partOf = (subject) => sceneOf([subject]).parts[0];
const vectors = (values) => range(values.length / 3).map((index) => vectorAt(values, index));
const areas = (sheet) => range(sheet.triangles.length / 3).map((triangle) => areaVector(sheet, triangle));

describe('a section', () => {
  test.each([
    { axis: 2, position: 11, area: (3 * Math.PI) / 4 },
    { axis: 2, position: 15, area: (3 * Math.PI) / 4 },
    { axis: 0, position: 12, area: 3 * 1.6 },
    { axis: 1, position: 25, area: 0 },
  ])('across axis $axis at $position mm has the area and the field of that plane', ({ area, ...clip }) => {
    const result = resultOf(pipe({ unit: 'cm' }), 'heat', ([x, y, z]) => x + 2 * y + 3 * z);
    const part = partOf(result);
    const sheet = sectionOf(result, part, clip);
    expect(sum(areas(sheet).map((vector) => vector[clip.axis])) / 200).toBeCloseTo(area, 2);
    const { samples } = sheet.solutions[0].find(({ name }) => name === 'temperature');
    vectors(sheet.positions).forEach((position, vertex) => {
      const point = add(position, part.centre);
      expect(point[clip.axis]).toBeCloseTo(clip.position, 4);
      expect(samples[vertex]).toBeCloseTo(dot(point, [0.1, 0.2, 0.3]), 2);
    });
  });
});

describe('bad elements', () => {
  test('a folded one is outlined where it is', () => {
    const { flaws, centre } = partOf(dentedBar());
    expect(flaws).toMatchObject([{ kind: 'folded', count: 1 }]);
    expect(boxOf(vectors(flaws[0].positions).map((point) => add(point, centre)))).toEqual({
      min: [2.5, 0, 0],
      max: [4, 1, 1],
    });
  });

  test('a sound volume has none', () => {
    expect(partOf(pipe()).flaws).toEqual([]);
  });
});

test('a bare solid is shown in mm, with an id for each face and normals that keep its edges sharp', async () => {
  const [part] = (await solidSceneOf(pipe({ unit: 'cm' }).shape)).parts;
  const byFace = range(6).map(() => 0);
  areas(part).forEach((vector, triangle) => {
    const length = Math.hypot(...vector);
    byFace[part.faceIds[triangle]] += length / 200;
    const normal = vectorAt(part.normals, part.triangles[3 * triangle]);
    expect(dot(normal, vector) / length).toBeGreaterThan(0.98);
  });
  const expected = [0.75 * Math.PI, 0.75 * Math.PI, 3, 3, 1.5 * Math.PI, 3 * Math.PI];
  expect(byFace.sort((a, b) => a - b)).toEqual(expected.map((area) => expect.closeTo(area, 2)));
});
