import { Mesh, Raycaster, Vector3 } from 'three';
import { faces, TrivarError } from 'trivar';
import { fromBrepText } from 'trivar/opencascade';
import { defineViewer, toThree } from 'trivar/three';
import { TrivarClient } from 'trivar/web';
import brepText from './hollow-cube.brep?raw';
import kernels from './kernels';
import plateUrl from './plate.3dm?url';

defineViewer();
const client = new TrivarClient(kernels);
const codeOf = (promise) =>
  promise.then(
    () => 'none',
    (error) => error instanceof TrivarError && error.code,
  );

/** Squeezed from within and without, a body has the same stress everywhere. */
const SQUEEZE = {
  analysis: 'static',
  material: 'steel',
  supports: [...'xyz'].map((axis) => ({ on: faces.side(`${axis}min`), fix: axis })),
  loads: [{ on: faces.all(), pressure: '5 MPa' }],
};

window.solveShape = async () => {
  const [solid] = fromBrepText(brepText, { unit: 'mm' });
  const stages = new Set();
  const result = await client.solve(solid, SQUEEZE, {
    accuracy: 0.1,
    onProgress: ({ stage }) => stages.add(stage),
  });
  document.querySelector('trivar-viewer').source = result;
  const { surface } = toThree(await result.mesh());
  surface.computeBoundingSphere();
  const above = surface.boundingSphere.center.clone().add(new Vector3(0.1, 0.2, 1000));
  const [{ point }] = new Raycaster(above, new Vector3(0, 0, -1)).intersectObject(new Mesh(surface));

  const controller = new AbortController();
  const cancelling = { signal: controller.signal, onProgress: () => controller.abort() };
  const codes = {
    cancelled: await codeOf(client.solve(solid, SQUEEZE, cancelling)),
    unknownMaterial: await codeOf(client.solve(solid, { ...SQUEEZE, material: 'cheese' })),
    withFunction: await codeOf(client.solve(solid, { ...SQUEEZE, material: { density: () => 0 } })),
    outside: await codeOf(result.probe([1e4, 0, 0])),
    unknownFormat: await codeOf(result.write('.docx')),
  };
  const { stress } = await result.probe(point.toArray());
  client.dispose();
  return { stress, stages: [...stages], codes: { ...codes, disposed: await codeOf(result.mesh()) } };
};

window.readPlate = async () => {
  const file = new File([await (await fetch(plateUrl)).blob()], 'plate.3dm');
  return client.read(file).then(
    ({ parts }) => parts[0].name,
    ({ code }) => code,
  );
};
