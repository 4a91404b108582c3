// Needs python3. The script and the server are the real ones; Rhino is not.
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { folderWith } from '../cli/run';
import { box, rhino, startServer } from '../plugins/hops-client';

const SCRIPTS = ['./run-component.py', '../../plugins/grasshopper/trivar_component.py'].map((path) =>
  fileURLToPath(new URL(path, import.meta.url)),
);

const xyz = (X, Y, Z) => ({ X, Y, Z });
const near = (values) => values.map((value) => expect.closeTo(value, 6));
const Geometry = box([0, 0, 0], [20, 4, 2]).encode();
const [LEFT, RIGHT] = [xyz(0, 2, 1), xyz(20, 2, 1)];

let server;
beforeAll(async () => {
  server = await startServer(['--jobs', '1']);
});
afterAll(() => server.stop());

/** Esc counts as pressed once `escapeFile` exists. */
function runComponent(Component, inputs, outputs = [], escapeFile = '') {
  const python = spawn('python3', SCRIPTS, { stdio: ['pipe', 'pipe', 'inherit'] });
  const job = {
    unit: 'Centimeters',
    inputs: { Component, Server: server.address, ...inputs },
    outputs,
    escapeFile,
  };
  python.stdin.end(JSON.stringify(job));
  return json(python.stdout);
}

test('parameterize gives Breps back', async () => {
  const answer = await runComponent('parameterize', { Geometry, Degree: 2, Tolerance: null }, [
    'Breps',
    'Volume',
  ]);
  expect(answer).toMatchObject({ errors: [], warnings: [], Volume: near([160e3]) });
  expect(answer.Breps.map((data) => rhino.CommonObject.decode(data).isSolid)).toEqual([true]);
});

test('statics takes items, lists and trees, and probe reads its tree of results', async () => {
  const inputs = {
    Geometry: [Geometry],
    Material: '{ "youngsModulus": "1000 MPa", "poissonsRatio": 0 }',
    Fixed: LEFT,
    Loaded: [RIGHT],
    Forces: { '{2;0}': [xyz(800, 0, 0)], '{2;1}': [xyz(1600, 0, 0)] },
    Accuracy: '0.05',
  };
  const { errors, Mesh, Result } = await runComponent(['statics'], inputs, ['Mesh', 'Result']);
  expect(errors).toEqual([]);
  expect(rhino.CommonObject.decode(Mesh['{2;1}'][0]).vertexColors().count).toBeGreaterThan(0);
  expect(await runComponent('probe', { Result, Points: RIGHT }, ['Displacement', 'VonMises'])).toMatchObject({
    Displacement: { '{2;0}': [near([0.2, 0, 0])], '{2;1}': [near([0.4, 0, 0])] },
    VonMises: { '{2;0}': near([1]), '{2;1}': near([2]) },
  });
});

test('warnings and errors reach the component', async () => {
  const inputs = { Geometry, Held: xyz(-9, 2, 1), Temperatures: 30 };
  expect(await runComponent('heat', inputs, ['Range'])).toMatchObject({
    Range: near([30, 30]),
    warnings: expect.arrayContaining([expect.stringMatching(/9 away/)]),
  });
  const errorsOf = async (...args) => (await runComponent(...args)).errors.join();
  expect(await errorsOf('heat', { ...inputs, Material: 'steal' })).toMatch(/"steal"/);
  expect(await errorsOf('heat', { ...inputs, Held: 'a guid' })).toMatch(/type Point.*type hint/);
  expect(await errorsOf('melt it', inputs)).toMatch(/no component/);
  expect(await errorsOf(null, inputs)).toMatch(/input Component/);
});

test("Esc stops the server's solve", async () => {
  const escapeFile = join(folderWith({}).cwd, 'escape');
  const answer = runComponent('modes', { Geometry, Count: 400, Accuracy: 1e-9 }, [], escapeFile);
  await server.logged(/modes: started/);
  writeFileSync(escapeFile, '');
  expect((await answer).errors).toEqual(['Cancelled.']);
  await server.logged(/modes: .* Cancelled/);
});
