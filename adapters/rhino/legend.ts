/** A coloured mesh carries its legend as user strings. They also tell it from the solid that it pictures. */
import type { GeometryBase } from 'rhino3dm';
import type { Legend } from '../../src/visualize/scalars';

const KEYS = ['field', 'unit', 'min', 'max'] as const;

export function setLegend(mesh: GeometryBase, legend: Legend): void {
  KEYS.forEach((key) => mesh.setUserString(key, String(legend[key])));
}

/** A field may have no unit, and Rhino keeps no empty string. */
export function hasLegend(geometry: GeometryBase): boolean {
  return KEYS.every((key) => key === 'unit' || geometry.getUserString(key));
}
