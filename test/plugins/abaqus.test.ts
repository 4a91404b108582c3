import { expect, it } from 'vitest';
import { readAbaqus, writeAbaqus } from '../../plugins/abaqus';
import { parameterize, volumeFromBlocks } from '../../src';
import { cartesianProduct, range } from '../../src/core/collections';
import {
  readTrivar,
  writeBext,
  writeG2,
  writeGeoPdes,
  writeGismo,
  writeHtml,
  writeIrit,
  writeLsDyna,
  writeMfem,
  writeTrivar,
  writeVtu,
} from '../../src/formats';
import { cuboid, expectNear, volumeOf } from '../analysis/shapes';
import { text } from '../formats/spline-samples';

const bar = volumeOf(cuboid([4, 1, 1]), {}, 'cm');
/** The bar's control points, in mm. */
const POINTS = cartesianProduct([
  [0, 40],
  [0, 10],
  [0, 10],
]);
const PULL = {
  analysis: 'static',
  material: { youngsModulus: '1 GPa', poissonsRatio: 0 },
  supports: [{ name: 'wall\n*END STEP', on: { side: 'xmin' }, fix: 'xyz' }],
  loads: [{ name: '\r*INCLUDE, INPUT=x', on: { side: 'xmax' }, force: ['500 N', '0 N', '0 N'] }],
  probes: [{ name: 'tip', at: [4, 0.5, 0.5] }],
};

/** The data lines under the first keyword line that starts so, as lists of numbers. */
function dataUnder(deck, keyword) {
  const lines = text(deck)
    .split('\n')
    .filter((line) => !line.startsWith('**'));
  const rest = lines.slice(lines.findIndex((line) => line.startsWith(keyword)) + 1);
  return rest
    .slice(
      0,
      rest.findIndex((line) => line.startsWith('*')),
    )
    .map((line) => line.split(',').map(Number));
}

const integer = (value) => `I${String(String(value).length).padStart(2)}${value}`;
const real = (value) =>
  `D${value
    .toExponential(15)
    .replace(/e(.)(\d+)/, (_, sign, digits) => `D${sign}${digits.padStart(2, '0')}`)
    .padStart(22)}`;
const record = (key, ...words) => `*${integer(words.length + 2)}${integer(key)}${words.join('')}`;
const nodal = (key, valuesAt) =>
  POINTS.map((point, id) => record(key, integer(id + 1), ...valuesAt(point).map(real))).join('');

/** As Abaqus lays it out: lines of 80, and blanks after each increment. */
function fil(...increments) {
  const model = record(1922, 'Aa * in a', 'A title  ') + nodal(1901, (point) => point);
  return [model, ...increments.map((records) => record(2000, real(1)) + records)]
    .flatMap((records) => [...(records + record(2001)).match(/.{1,80}/g), ''])
    .map((line) => line.padEnd(80))
    .join('\n');
}
const stretch = (strain) => nodal(101, ([x]) => [strain * x, 0, 0]);

it('writes millimetres, the material, sets, supports and consistent loads', async () => {
  const { inp } = await writeAbaqus(bar, PULL);
  expect(dataUnder(inp, '*NODE,')).toEqual(POINTS.map((point, id) => [id + 1, ...point]));
  expect(dataUnder(inp, '*UEL PROPERTY')).toEqual([[1000, 0, 0]]);
  expect(dataUnder(inp, '*NSET, NSET=FACE_1')).toEqual([[2, 4, 6, 8]]);
  expect(dataUnder(inp, '*NSET, NSET=HELD_1')).toEqual([[1, 3, 5, 7]]);
  expect(text(inp)).toContain('*BOUNDARY\nHELD_1, 1, 1, 0\nHELD_1, 2, 2, 0\nHELD_1, 3, 3, 0\n');
  expectNear(
    dataUnder(inp, '*CLOAD').flat(),
    [2, 4, 6, 8].flatMap((node) => [node, 1, 125]),
    1e-13,
  );
});

it('keeps names from being read as keywords', async () => {
  const named = volumeFromBlocks([cuboid([4, 1, 1])], { name: '*STEP\n*STEP' });
  const deck = text((await writeAbaqus(named, PULL)).inp);
  expect(deck.match(/^\*(STEP|END STEP|INCLUDE)/gm)).toEqual(['*STEP', '*END STEP']);
  expect(deck).toMatch(/^[ -~\n]*$/);
});

it('asks for the rigid modes too, and has no step without a study', async () => {
  const { inp } = await writeAbaqus(bar, { analysis: 'modal', modes: 2, material: 'steel' });
  expect(dataUnder(inp, '*FREQUENCY')).toEqual([[8]]);
  expect(dataUnder(inp, '*UEL PROPERTY')[0][2]).toBeCloseTo(7.85e-9, 20);
  expect(text((await writeAbaqus(bar)).inp)).not.toContain('*STEP');
});

it('refuses what the element cannot do, and a model that is not held', async () => {
  const graded = { ...PULL, material: { youngsModulus: ([x]) => `${1 + x} GPa`, poissonsRatio: 0 } };
  await expect(writeAbaqus(bar, graded)).rejects.toThrow(/youngsModulus.*constant/);
  await expect(writeAbaqus(bar, { ...PULL, supports: [] })).rejects.toMatchObject({ code: 'unconstrained' });
  await expect(writeAbaqus([bar, bar])).rejects.toThrow(/one solid/);
});

it('refuses a trimmed volume, as all spline formats do', async () => {
  const trimmed = await parameterize(bar.shape, { method: 'trimmed' });
  for (const write of [
    writeAbaqus,
    writeBext,
    writeG2,
    writeGeoPdes,
    writeGismo,
    writeIrit,
    writeLsDyna,
    writeMfem,
  ]) {
    await expect(async () => write(trimmed)).rejects.toMatchObject({
      code: 'unsupported',
      message: expect.stringMatching(/trimmed/),
    });
  }
});

it('reads the last increment onto the volume, as a result like any other', async () => {
  const file = fil(stretch(0.001), stretch(0.005));
  for (const source of [file, file.replace(/ *\n/g, '\r\n')]) {
    const result = await readAbaqus(source, bar, PULL);
    expectNear(result.probes.tip.displacement, [0.2, 0, 0], 1e-12);
    expectNear(result.probes.tip.vonMises, 5, 1e-12);
    expect(readTrivar(writeTrivar(result))[0].coefficients()).toEqual(result.coefficients());
    expect(Math.min(writeVtu(result).length, writeHtml(result).length)).toBeGreaterThan(0);
  }
});

it('reads the elastic modes, without the rigid ones', async () => {
  const eigenvalues = [...range(6).map(() => -1e-7), (2 * Math.PI * 50) ** 2];
  const file = fil(
    ...eigenvalues.map((value, at) => record(1980, integer(at + 1), real(value)) + stretch(at)),
  );
  const result = await readAbaqus(file, bar, { analysis: 'modal', modes: 1, material: 'steel' });
  expect(result.rigidModes).toBe(6);
  expectNear(result.frequencies, [50], 1e-14);
  expectNear(result.probe([4, 0, 0]).displacement, [1, 0, 0], 1e-12);
});

it('refuses the results of another volume or study, and a file that is cut short', async () => {
  const file = fil(stretch(0.005));
  await expect(readAbaqus(file, bar.refine({ degree: 2 }), PULL)).rejects.toThrow(
    /node 2 is not at its control point/,
  );
  await expect(readAbaqus(file, bar, { analysis: 'modal', material: 'steel' })).rejects.toThrow(
    /no elastic mode/,
  );
  await expect(readAbaqus(Uint8Array.of(0, 16, 0, 0), bar, PULL)).rejects.toThrow(/ascfil/);
  for (let length = 0; length < file.trimEnd().length; length += 13) {
    await expect(readAbaqus(file.slice(0, length), bar, PULL)).rejects.toMatchObject({ name: 'TrivarError' });
  }
});
