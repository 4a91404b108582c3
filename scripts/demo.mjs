// Builds the demo app into out/demo, which any static host can serve, and serves it to this computer alone.
import { context } from 'esbuild';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundle } from './bundle.mjs';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const COPIES = {
  '.': ['plugins/web/demo/index.html', 'plugins/web/demo/style.css'],
  samples: ['fixtures/bracket.step', 'fixtures/cross-drilled.step', 'fixtures/plate.3dm'],
  kernels: ['opencascade.js/dist/opencascade.full', 'rhino3dm/rhino3dm'].flatMap((stem) =>
    ['js', 'wasm'].map((extension) => `node_modules/${stem}.${extension}`),
  ),
};

/** The port is the first free one from 8000. */
export async function serveDemo(folder) {
  mkdirSync(folder, { recursive: true });
  for (const [place, paths] of Object.entries(COPIES)) {
    paths.forEach((path) => cpSync(join(ROOT, path), join(folder, place, basename(path))));
  }
  writeFileSync(join(folder, 'worker.js'), await bundle('plugins/web/worker.ts'));
  const page = await context({
    entryPoints: [join(ROOT, 'plugins/web/demo/main.ts')],
    bundle: true,
    format: 'esm',
    target: 'es2022',
    outdir: folder,
  });
  await page.rebuild();
  const { port } = await page.serve({ host: '127.0.0.1', servedir: folder });
  return { url: `http://127.0.0.1:${port}/`, close: () => page.dispose() };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { url } = await serveDemo(join(ROOT, 'out/demo'));
  console.log(`The demo is at ${url}`);
}
