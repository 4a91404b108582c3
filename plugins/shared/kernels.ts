import type { RhinoModule } from 'rhino3dm';
import type { OpenCascade } from '../../adapters/opencascade/kernel';

/** How a host starts the CAD kernels. Each is asked for only when a file needs it. */
export interface Kernels {
  loadOpenCascade(): Promise<OpenCascade>;
  loadRhino(): Promise<RhinoModule>;
}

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

/** The text of opencascade.full.js as the body of a function, which returns the kernel's factory. */
export function openCascadeLoader(script: string): string {
  return LAZY_WRAPPERS.reduce(
    (text, [old, edited]) => text.replace(old, edited),
    script.replace('export default Module', 'return Module'),
  );
}
