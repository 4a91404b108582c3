import type { RhinoModule, UnitSystem } from 'rhino3dm';
import { type LengthUnit, millimetresPer, unitOfLength } from '../../src/brep/units';

/** The length in millimetres of each of Rhino's units, by name: the typings have the wrong numbers. */
const MILLIMETRES = {
  Angstroms: 1e-7,
  Nanometers: millimetresPer('nm'),
  Microns: millimetresPer('um'),
  Millimeters: millimetresPer('mm'),
  Centimeters: millimetresPer('cm'),
  Decimeters: millimetresPer('dm'),
  Meters: millimetresPer('m'),
  Dekameters: 1e4,
  Hectometers: 1e5,
  Kilometers: millimetresPer('km'),
  Megameters: 1e9,
  Gigameters: 1e12,
  Microinches: millimetresPer('uin'),
  Mils: millimetresPer('mil'),
  Inches: millimetresPer('in'),
  Feet: millimetresPer('ft'),
  Yards: millimetresPer('yd'),
  Miles: millimetresPer('mi'),
  PrinterPoints: millimetresPer('in') / 72,
  PrinterPicas: millimetresPer('in') / 6,
  NauticalMiles: 1852e3,
  AstronomicalUnits: 1.495978707e14,
  LightYears: 9.4607304725808e18,
  Parsecs: 3.08567758e19,
} as const;

const NAMES = Object.keys(MILLIMETRES) as (keyof typeof MILLIMETRES)[];

/** The unit in which to give a file's solids. */
export interface FileUnit {
  readonly unit: LengthUnit | null;
  /** What to multiply the file's coordinates by. */
  readonly factor: number;
  readonly warning?: string;
}

export function readUnit(rhino: RhinoModule, system: UnitSystem): FileUnit {
  if (system === rhino.UnitSystem.CustomUnits) {
    const warning =
      'The file has a custom unit, whose length rhino3dm does not give; it is read as having none.';
    return { unit: null, factor: 1, warning };
  }
  const name = NAMES.find((candidate) => rhino.UnitSystem[candidate] === system);
  if (!name) return { unit: null, factor: 1 };
  const unit = unitOfLength(MILLIMETRES[name]);
  if (unit) return { unit, factor: 1 };
  return { unit: 'mm', factor: MILLIMETRES[name], warning: `The file's unit, ${name}, was converted to mm.` };
}

export function unitSystemOf(rhino: RhinoModule, unit: LengthUnit | null): UnitSystem {
  return rhino.UnitSystem[NAMES.find((name) => unitOfLength(MILLIMETRES[name]) === unit) ?? 'None'];
}
