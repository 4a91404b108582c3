import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { compileFunction } from 'node:vm';
import type { OpenCascade } from '../../adapters/opencascade/kernel';

/**
 * Most of the kernel's start-up goes on compiling a JavaScript wrapper for each of its many thousand
 * methods. These edits of its loader put that off until a method is first called. They are written for
 * the pinned version; on a loader where they match nothing, start-up is merely slower.
 */
const LAZY_WRAPPERS = [
  [
    'function craftInvokerFunction(',
    `function craftInvokerFunction(...recipe) {
      let invoker;
      return function (...args) {
        return (invoker ??= craftInvokerNow(...recipe)).apply(this, args);
      };
    }
    function craftInvokerNow(`,
  ],
  [
    'function createNamedFunction(name,body){',
    `function createNamedFunction(name, body) {
      return { [name]: function (...args) { return body.apply(this, args); } }[name];`,
  ],
] as const;

/** The package's own entry for Node sets globals and traps the errors of the whole process, so it is not used. */
export async function startOpenCascade(): Promise<OpenCascade> {
  const resolver = createRequire(import.meta.url);
  const path = resolver.resolve('opencascade.js/dist/opencascade.full.js');
  const source = LAZY_WRAPPERS.reduce(
    (text, [old, edited]) => text.replace(old, edited),
    (await readFile(path, 'utf8')).replace('export default Module', 'return Module'),
  );
  const ignore = () => {};
  const scope = {
    require: resolver,
    __dirname: dirname(path),
    process: Object.create(process, { on: { value: ignore } }) as unknown,
  };
  const run = compileFunction(source, Object.keys(scope), { filename: path });
  const create = run(...Object.values(scope)) as (settings: object) => Promise<OpenCascade>;
  return create({ print: ignore, printErr: ignore });
}
