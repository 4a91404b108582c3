// Checks that each layer imports only from those before it, that no imports form a cycle, and that
// only the plug-ins need Node.js. Imports of types count like any other.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { posix, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const LAYERS = [
  'src/core/',
  'src/math/',
  'src/mesh/',
  'src/spline/',
  'src/brep/',
  'src/meshing/',
  'src/bezier/',
  'src/volume/',
  'src/analysis/',
  'src/parameterize/',
  'src/pipeline/',
  'src/visualize/',
  'src/formats/',
  'src/index.ts',
  'adapters/',
  'plugins/',
];

const layerOf = (path) => LAYERS.findIndex((layer) => path.startsWith(layer));

function sourceFiles() {
  return ['src', 'adapters', 'plugins']
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`))
    .map((path) => path.replaceAll(sep, '/'))
    .filter((path) => path.endsWith('.ts') && !path.endsWith('.generated.ts'))
    .sort();
}

/** The packages and the files that a file imports. */
function importsOf(file) {
  const names = ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles.map(({ fileName }) => fileName);
  const resolve = (name) => {
    const path = posix.join(posix.dirname(file), name);
    return existsSync(`${path}/index.ts`) && !existsSync(`${path}.ts`)
      ? posix.join(path, 'index.ts')
      : `${path}.ts`;
  };
  return {
    packages: names.filter((name) => !name.startsWith('.')),
    files: [...new Set(names.filter((name) => name.startsWith('.')).map(resolve))],
  };
}

function layerFaults(file, { packages, files }) {
  if (layerOf(file) < 0) return [`${file} is in no layer.`];
  const builtins = file.startsWith('plugins/') ? [] : packages.filter((name) => isBuiltin(name));
  const later = files.filter((target) => layerOf(target) < 0 || layerOf(target) > layerOf(file));
  return [
    ...builtins.map((name) => `${file} imports ${name}, which browsers lack.`),
    ...later.map((target) => `${file} imports ${target}, which is not in an earlier layer.`),
  ];
}

/** One cycle for each back edge of a depth-first search. */
function cycleFaults(imports) {
  const faults = [];
  const finished = new Set();
  const visit = (file, trail) => {
    if (trail.includes(file)) {
      faults.push(`A cycle: ${[...trail.slice(trail.indexOf(file)), file].join(' → ')}`);
    } else if (!finished.has(file)) {
      imports.get(file)?.files.forEach((target) => visit(target, [...trail, file]));
      finished.add(file);
    }
  };
  [...imports.keys()].forEach((file) => visit(file, []));
  return faults;
}

process.chdir(process.argv[2] ?? fileURLToPath(new URL('..', import.meta.url)));
const imports = new Map(sourceFiles().map((file) => [file, importsOf(file)]));
const faults = [...[...imports].flatMap((entry) => layerFaults(...entry)), ...cycleFaults(imports)];
faults.forEach((fault) => console.error(fault));
if (faults.length > 0) process.exitCode = 1;
else console.log(`${imports.size} files keep to ${LAYERS.length} layers, without a cycle.`);
