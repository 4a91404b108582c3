import typescript from '@rollup/plugin-typescript';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import dts from 'rollup-plugin-dts';
import { BROWSER_ENTRIES, ENTRY_POINTS } from './scripts/entry-points.mjs';

const isPackage = (id) => !id.startsWith('.') && !isAbsolute(id);

/** These have no build that `require` can load in Node 20, so the CommonJS build carries a copy. */
const ESM_ONLY = ['delaunator', 'robust-predicates'];

const bundleEsmOnly = {
  name: 'bundle-esm-only',
  resolveId: (id) => (ESM_ONLY.includes(id) ? fileURLToPath(import.meta.resolve(id)) : null),
};

const filesEnding = (extension) => ({
  dir: 'dist',
  entryFileNames: `[name].${extension}`,
  chunkFileNames: `chunks/[name]-[hash].${extension}`,
});

export default [
  {
    input: { ...ENTRY_POINTS, cli: 'plugins/cli/main.ts' },
    external: isPackage,
    plugins: [typescript({ noEmit: false, noCheck: true, outDir: 'dist' })],
    output: { ...filesEnding('js'), banner: ({ name }) => (name === 'cli' ? '#!/usr/bin/env node' : '') },
  },
  {
    input: Object.keys(ENTRY_POINTS)
      .filter((name) => !BROWSER_ENTRIES.includes(name))
      .map((name) => `./dist/${name}.js`),
    external: (id) => isPackage(id) && !ESM_ONLY.includes(id),
    plugins: [bundleEsmOnly],
    output: { ...filesEnding('cjs'), format: 'cjs', interop: 'auto' },
  },
  {
    input: ENTRY_POINTS,
    external: isPackage,
    plugins: [dts()],
    output: [filesEnding('d.ts'), filesEnding('d.cts')],
  },
];
