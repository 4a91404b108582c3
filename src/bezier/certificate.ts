import type { Vector3 } from '../math/vector';

/** A place in a mesh. */
export interface Place {
  readonly patch: number;
  readonly point: Vector3;
}

export interface Certificate {
  /** True if det J > 0 is proved inside every element, and det J ≥ 0 on its boundary. */
  readonly certified: boolean;
  /** The least value found of det J over the product of the tangents' lengths, away from singularities. */
  readonly minScaledJacobian: number;
  /** Where det J < 0 is proved: one place for each folded element. */
  readonly folds: readonly Place[];
  /** Where neither sign could be proved: one place for each such element. */
  readonly undecided: readonly Place[];
  /** Where det J = 0 on the boundary of an element, as on an axis: one place for each such element. */
  readonly singularities: readonly Place[];
}
