// Every entry point loads both ways, with the same names.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const entries = Object.keys(require('trivar/package.json').exports).filter(
  (path) => !/\.(json|f)$/.test(path),
);

for (const name of entries.map((path) => path.replace('.', 'trivar'))) {
  const exported = Object.keys(await import(name));
  assert.ok(exported.length > 0, `${name} exports nothing`);
  assert.deepEqual(Object.keys(require(name)).sort(), exported);
}
