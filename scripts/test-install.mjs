// Installs the package in empty folders, from a tarball and from the last commit, and uses it as users do.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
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

async function run(cwd, command, ...args) {
  return (await promisify(execFile)(command, args, { cwd, env })).stdout;
}

async function install(folder, source) {
  cpSync(join(ROOT, 'test/install'), folder, { recursive: true });
  cpSync(join(ROOT, 'fixtures/shaft.step'), join(folder, 'shaft.step'));
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  await run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', source, THREE);
}

async function checkCommand(folder) {
  const job = 'solve shaft.step --modes 1 --material steel --accuracy 0.05 --json'.split(' ');
  const outputs = OUTPUTS.flatMap((path) => ['-o', path]);
  const report = JSON.parse(await run(folder, join(folder, 'node_modules/.bin/trivar'), ...job, ...outputs));
  assert.equal(report.certified, true);
  assert.ok(Math.abs(report.volume / SHAFT_VOLUME - 1) < 0.002, `The volume is ${report.volume}.`);
  assert.ok(report.frequencies[0] > 0);
  OUTPUTS.forEach((path) => assert.ok(statSync(join(folder, path)).size > 0));
}

async function checkTypes(folder) {
  const files = ['typed.mts', 'typed.cts'];
  files.forEach((file) => cpSync(join(folder, 'typed.ts'), join(folder, file)));
  // The kernels' own declarations have errors, hence --skipLibCheck.
  const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'node16', '--target', 'es2022'];
  const compiler = join(ROOT, 'node_modules/typescript/bin/tsc');
  await run(folder, 'node', compiler, ...flags, ...files);
}

/** No entry point loads a kernel until it is asked to, so all of them load with the kernels gone. */
async function checkEntryPoints(folder) {
  KERNELS.forEach((name) => rmSync(join(folder, 'node_modules', name), { recursive: true }));
  await run(folder, 'node', 'entry-points.mjs');
}

async function packed(folder) {
  mkdirSync(folder);
  await run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', folder);
  return join(folder, readdirSync(folder)[0]);
}

async function check(kind, source) {
  const folder = join(scratch, kind);
  await install(folder, source);
  await checkCommand(folder);
  await run(folder, 'node', 'by-import.mjs');
  await run(folder, 'node', 'by-require.cjs');
  await checkTypes(folder);
  if (kind === 'tarball') await checkViteApp(join(folder, 'vite-app'));
  await checkEntryPoints(folder);
  console.log(`Installed from ${kind}: the command, import, require and the types all work.`);
}

const commit = (await run(ROOT, 'git', 'rev-parse', 'HEAD')).trim();
const scratch = mkdtempSync(join(tmpdir(), 'trivar-install-'));
// Side by side, since an install from git builds the package anew, which takes about as long as the Vite app.
const outcomes = await Promise.allSettled([
  packed(join(scratch, 'pack')).then((tarball) => check('tarball', tarball)),
  check('git', `git+${pathToFileURL(ROOT).href}#${commit}`),
]);
rmSync(scratch, { recursive: true, force: true });
for (const { reason } of outcomes.filter(({ status }) => status === 'rejected')) {
  console.error(reason);
  process.exitCode = 1;
}
