import type { Task } from '../../core/task';
import type { Nurbs } from '../../spline/nurbs';

/** A way to fill a solid that its faces suggest. Building may still refuse, with a clause that says why. */
export interface Candidate {
  readonly build: (task: Task) => Promise<readonly Nurbs[]> | readonly Nurbs[];
  /** True if its blocks will collapse somewhere, as on an axis. Others are tried first. */
  readonly isSingular: boolean;
}

/** The candidates of one kind of structure, or a clause that says why the solid is not of that kind. */
export type Finding = readonly Candidate[] | string;
