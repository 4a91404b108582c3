import type { Task } from '../../core/task';
import type { Nurbs } from '../../spline/nurbs';

/**
 * In order of preference. `cored` blocks surround a core, which costs more of them but keeps det J from
 * vanishing; `collapsed` ones shrink to a line on an axis.
 */
export const STYLES = ['plain', 'cored', 'collapsed'] as const;
export type Style = (typeof STYLES)[number];

/** A way to fill a solid that its faces suggest. Building may still refuse, with a clause that says why. */
export interface Candidate {
  readonly build: (task: Task) => Promise<readonly Nurbs[]> | readonly Nurbs[];
  readonly style: Style;
}

/** The candidates of one kind of structure, or a clause that says why the solid is not of that kind. */
export type Finding = readonly Candidate[] | string;
