// Bundles the script of .html files into a TypeScript string, so that writing a page reads no file.
import { build } from 'esbuild';
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const BUNDLED_PACKAGES = ['three', 'fflate'];
const folder = new URL('../src/formats/html/', import.meta.url);

function noticeOf(name) {
  const licence = readFileSync(new URL(`../node_modules/${name}/LICENSE`, import.meta.url), 'utf8');
  return `/*! ${name}\n\n${licence.trim()}\n*/`;
}

const { outputFiles } = await build({
  entryPoints: [fileURLToPath(new URL('page.ts', folder))],
  bundle: true,
  minify: true,
  format: 'iife',
  target: 'es2022',
  legalComments: 'none',
  banner: { js: BUNDLED_PACKAGES.map(noticeOf).join('\n') },
  write: false,
});
const [{ text }] = outputFiles;
if (/<\/script|<!--/i.test(text)) {
  throw new Error('The bundle holds text that would break its script element.');
}

writeFileSync(
  new URL('page.generated.ts', folder),
  `// Written by scripts/build-viewer.mjs from ./page.ts.

export const PAGE_SCRIPT: string = ${JSON.stringify(text)};
`,
);
