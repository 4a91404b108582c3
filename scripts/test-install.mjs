// Installs the package in empty folders, from a tarball and from the last commit, and uses it as users do.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { checkViteApp } from '../test/install/vite.mjs';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const KERNELS = ['opencascade.js', 'rhino3dm'];
const THREE = `three@${createRequire(import.meta.url)('../package.json').devDependencies.three}`;
const OUTPUTS = ['3dm', 'html', 'step', 'vtu'].map((extension) => `out/shaft.${extension}`);

/** In mm³, from the dimensions in fixtures/make-opencascade.ts. */
const SHAFT_VOLUME = Math.PI * (2.328125 - 0.125 ** 2 * (0.875 - 0.25 / 3)) * 25.4 ** 3;

/** Without the variables by which `npm run` would point a nested npm at this project. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);

function run(cwd, command, ...args) {
  return execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
}

function install(folder, source) {
  cpSync(join(ROOT, 'test/install'), folder, { recursive: true });
  cpSync(join(ROOT, 'fixtures/shaft.step'), join(folder, 'shaft.step'));
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', source, THREE);
}

function checkCommand(folder) {
  const job = 'solve shaft.step --modes 1 --material steel --accuracy 0.05 --json'.split(' ');
  const outputs = OUTPUTS.flatMap((path) => ['-o', path]);
  const report = JSON.parse(run(folder, join(folder, 'node_modules/.bin/trivar'), ...job, ...outputs));
  assert.equal(report.certified, true);
  assert.ok(Math.abs(report.volume / SHAFT_VOLUME - 1) < 0.002, `The volume is ${report.volume}.`);
  assert.ok(report.frequencies[0] > 0);
  OUTPUTS.forEach((path) => assert.ok(statSync(join(folder, path)).size > 0));
}

function checkTypes(folder) {
  const files = ['typed.mts', 'typed.cts'];
  files.forEach((file) => cpSync(join(folder, 'typed.ts'), join(folder, file)));
  // The kernels' own declarations have errors, hence --skipLibCheck.
  const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'node16', '--target', 'es2022'];
  const compiler = join(ROOT, 'node_modules/typescript/bin/tsc');
  execFileSync('node', [compiler, ...flags, ...files], { cwd: folder, stdio: 'inherit' });
}

/** No entry point loads a kernel until it is asked to, so all of them load with the kernels gone. */
function checkEntryPoints(folder) {
  KERNELS.forEach((name) => rmSync(join(folder, 'node_modules', name), { recursive: true }));
  run(folder, 'node', 'entry-points.mjs');
}

function packed(folder) {
  mkdirSync(folder);
  run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', folder);
  return join(folder, readdirSync(folder)[0]);
}

const scratch = mkdtempSync(join(tmpdir(), 'trivar-install-'));
try {
  const sources = {
    tarball: packed(join(scratch, 'pack')),
    git: `git+${pathToFileURL(ROOT).href}#${run(ROOT, 'git', 'rev-parse', 'HEAD').trim()}`,
  };
  for (const [kind, source] of Object.entries(sources)) {
    const folder = join(scratch, kind);
    install(folder, source);
    checkCommand(folder);
    run(folder, 'node', 'by-import.mjs');
    run(folder, 'node', 'by-require.cjs');
    checkTypes(folder);
    if (kind === 'tarball') await checkViteApp(join(folder, 'vite-app'));
    checkEntryPoints(folder);
    console.log(`Installed from ${kind}: the command, import, require and the types all work.`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
