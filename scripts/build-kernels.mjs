// Compiles the AssemblyScript kernels into a TypeScript module, so that users need no bundler set-up.
import asc from 'assemblyscript/asc';
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const folder = new URL('../src/math/kernels/', import.meta.url);

async function compile() {
  const files = new Map();
  const { error, stderr } = await asc.main(
    [
      ...['assembly/index.ts', '--baseDir', fileURLToPath(folder)],
      ...['--outFile', 'kernels.wasm', '--bindings', 'raw'],
      ...['-O3', '--noAssert', '--runtime', 'stub', '--use', 'abort=', '--enable', 'simd,threads'],
      ...['--importMemory', '--noExportMemory', '--sharedMemory', '--maximumMemory', '65536'],
    ],
    { writeFile: (name, contents) => void files.set(name, contents) },
  );
  if (error) throw new Error(`The kernels do not compile.\n${stderr}`, { cause: error });
  return { binary: files.get('kernels.wasm'), declarations: files.get('kernels.d.ts') };
}

const { binary, declarations } = await compile();
const signatures = [...declarations.matchAll(/export function (.*);/g)].map(([, text]) => `  ${text};`);

writeFileSync(
  new URL('binary.generated.ts', folder),
  `// Written by scripts/build-kernels.mjs from the sources in ./assembly.

export interface Kernels {
${signatures.join('\n')}
}

export const BINARY: string = '${Buffer.from(binary).toString('base64')}';
`,
);
