import type { RhinoModule } from 'rhino3dm';

let loading: Promise<RhinoModule> | undefined;

/** The one instance of rhino3dm in this process, started on the first call. */
export function loadRhino(): Promise<RhinoModule> {
  loading ??= start();
  return loading;
}

async function start(): Promise<RhinoModule> {
  const { default: rhino3dm } = await import('rhino3dm');
  const ignore = () => {};
  return (rhino3dm as (settings: object) => Promise<RhinoModule>)({ print: ignore, printErr: ignore });
}
