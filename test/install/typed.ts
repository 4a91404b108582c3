// Is compiled, as an ES module and as CommonJS, but never run.
import { faces, solve } from 'trivar';
import { writeVtu } from 'trivar/formats';
import { loadOpenCascade, loadRhino } from 'trivar/node';
import { readStep } from 'trivar/opencascade';
import { toRhino } from 'trivar/rhino';
import { line } from 'trivar/spline';
import { fromVerb } from 'trivar/verb';

export async function job(bytes: Uint8Array): Promise<Uint8Array> {
  const [solid] = readStep(await loadOpenCascade(), bytes).solids;
  const result = await solve(solid, {
    analysis: 'modal',
    material: 'steel',
    modes: 1,
    supports: [{ on: faces.side('xmin'), fix: 'xyz' }],
  });
  // @ts-expect-error There is no such side.
  faces.side('top');
  // @ts-expect-error A point has three coordinates.
  line([0, 0], [1, 0]);
  // @ts-expect-error A result is no curve.
  fromVerb(result);
  // @ts-expect-error The host's module is typed too.
  toRhino({}, result);
  toRhino(await loadRhino(), result).vertices();
  return writeVtu(result);
}
