// Bundles the script of .html files into a TypeScript string, so that writing a page reads no file.
import { writeFileSync } from 'node:fs';
import { bundle } from './bundle.mjs';

const text = await bundle('src/formats/html/page.ts');
if (/<\/script|<!--/i.test(text)) {
  throw new Error('The bundle holds text that would break its script element.');
}

writeFileSync(
  new URL('../src/formats/html/page.generated.ts', import.meta.url),
  `// Written by scripts/build-viewer.mjs from ./page.ts.

export const PAGE_SCRIPT: string = ${JSON.stringify(text)};
`,
);
