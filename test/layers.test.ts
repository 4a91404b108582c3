import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';

const SCRIPT = fileURLToPath(new URL('../scripts/check-layers.mjs', import.meta.url));

const TREE = {
  'src/core/a.ts': "import type { B } from '../math/b';",
  'src/math/b.ts': "export { c } from './c';",
  'src/math/c/index.ts': "await import('../b');",
  'src/stray.ts': '',
  'adapters/d.ts': "import 'fs'; import '../src/core/a';",
  'plugins/e.ts': "import 'node:fs'; import '../adapters/d';",
};

test('the layer check finds each kind of fault, and no other', () => {
  const root = mkdtempSync(join(tmpdir(), 'trivar-layers-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [path, text] of Object.entries(TREE)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  const { status, stderr } = spawnSync(process.execPath, [SCRIPT, root], { encoding: 'utf8' });
  expect(status).toBe(1);
  expect(stderr.trim().split('\n')).toEqual([
    'adapters/d.ts imports fs, which browsers lack.',
    'src/core/a.ts imports src/math/b.ts, which is not in an earlier layer.',
    'src/stray.ts is in no layer.',
    'A cycle: src/math/b.ts → src/math/c/index.ts → src/math/b.ts',
  ]);
});
