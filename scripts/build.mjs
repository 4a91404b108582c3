// Builds dist/. With --if-needed, first installs what is missing, and builds only if a source has changed.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SOURCE_FOLDERS = ['src', 'adapters', 'plugins', 'scripts'];
const STAMP = 'dist/.built';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] });
const modified = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);

function isStale() {
  const sources = SOURCE_FOLDERS.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  return [...sources, 'rollup.config.js', 'package-lock.json'].some(
    (path) => modified(path) > modified(STAMP),
  );
}

const isOnDemand = process.argv.includes('--if-needed');
if (isOnDemand && modified('package-lock.json') > modified('node_modules/.package-lock.json')) {
  run('npm ci --ignore-scripts --include=dev --no-audit --no-fund');
}
if (!isOnDemand || isStale()) {
  run('node scripts/build-kernels.mjs');
  run('node scripts/build-viewer.mjs');
  rmSync('dist', { recursive: true, force: true });
  run('node node_modules/rollup/dist/bin/rollup --config --silent');
  const { bundle } = await import('./bundle.mjs');
  writeFileSync('dist/worker.js', await bundle('plugins/web/worker.ts'));
  writeFileSync(STAMP, '');
}
