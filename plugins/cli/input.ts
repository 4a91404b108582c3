import { basename } from 'node:path';
import type { LengthUnit } from '../../src/brep/units';
import * as kernels from '../node';
import { type Input, readAnyFormat } from '../shared/read';
import { readBytes } from './files';

export type { Input };

export async function readInput(path: string, unit?: LengthUnit): Promise<Input> {
  return readAnyFormat(readBytes(path), basename(path), { kernels, unit, unitSetting: '--unit' });
}
