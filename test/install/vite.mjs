// Builds and runs ./vite-app beside an installed package, with no configuration and no special headers.
import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, createServer, preview } from 'vite';
import { complaintsOf, launchChromium } from '../interop/chromium.mjs';

const LOOPBACK = { host: '127.0.0.1', port: 0 };
/** Each loader names its own binary. */
const KERNELS = ['opencascade.full.wasm', 'rhino3dm.wasm'];

export async function checkViteApp(root) {
  for (const name of ['bracket.step', 'hollow-cube.brep', 'plate.3dm']) {
    cpSync(new URL(`../../fixtures/${name}`, import.meta.url), join(root, name));
  }
  const settings = { root, logLevel: 'error', preview: LOOPBACK, server: LOOPBACK };
  const browser = await launchChromium();
  try {
    await build(settings);
    assert.deepEqual(shipped(root), { loaders: [], binaries: 0 });
    await visit(browser, await preview(settings), async (page) => {
      await checkClient(page);
      assert.equal(await page.evaluate('readPlate()'), 'unsupported');
    });

    cpSync(join(root, 'with-rhino.js'), join(root, 'kernels.js'));
    await build(settings);
    assert.deepEqual(shipped(root), { loaders: ['rhino3dm.wasm'], binaries: 1 });
    const readsPlate = async (page) => assert.equal(await page.evaluate('readPlate()'), 'plate');
    await visit(browser, await preview(settings), readsPlate);
    await visit(browser, await (await createServer(settings)).listen(), readsPlate);

    cpSync(join(root, 'live-shape.js'), join(root, 'main.js'));
    await build(settings);
    assert.deepEqual(shipped(root), { loaders: ['opencascade.full.wasm'], binaries: 1 });
    const readsBracket = async (page) => assert.equal(await page.evaluate('readBracket()'), 'bracket');
    await visit(browser, await preview(settings), async (page) => {
      const volume = await page.evaluate('fillCylinder()');
      assert.ok(Math.abs(volume / (500 * Math.PI) - 1) < 1e-6, `The volume is ${volume}.`);
      await readsBracket(page);
    });
    await visit(browser, await (await createServer(settings)).listen(), readsBracket);
  } finally {
    await browser.close();
  }
  console.log('A Vite app works, built and in development, and ships only the kernel that it imports.');
}

function shipped(root) {
  const folder = join(root, 'dist/assets');
  const ending = (extension) => readdirSync(folder).filter((name) => name.endsWith(extension));
  const scripts = ending('.js').map((name) => readFileSync(join(folder, name), 'utf8'));
  return {
    loaders: KERNELS.filter((kernel) => scripts.some((script) => script.includes(kernel))),
    binaries: ending('.wasm').length,
  };
}

async function visit(browser, server, check) {
  const page = await browser.newPage({ viewport: { width: 800, height: 500 } });
  const complaints = complaintsOf(page);
  try {
    await page.goto(server.resolvedUrls.local[0], { timeout: 120_000 });
    await check(page);
    assert.deepEqual(complaints, []);
  } finally {
    await page.close();
    await server.close();
  }
}

async function checkClient(page) {
  const { stress, stages, codes } = await page.evaluate('solveShape()');
  for (const [component, value] of Object.entries(stress)) {
    const expected = component[0] === component[1] ? -5 : 0;
    assert.ok(Math.abs(value - expected) < 0.01, `The stress ${component} is ${value}.`);
  }
  assert.ok(stages.includes('assembling'), `The stages were ${stages}.`);
  assert.deepEqual(codes, {
    cancelled: 'cancelled',
    unknownMaterial: 'invalid-study',
    withFunction: 'invalid-argument',
    outside: 'outside-volume',
    unknownFormat: 'invalid-argument',
    disposed: 'cancelled',
  });
  assert.match(await page.locator('.legend').innerText(), /Von Mises stress/);
}
