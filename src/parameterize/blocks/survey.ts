import { FaceDomain, type FaceSample, sampleTrim } from '../../brep/face-domain';
import { ShapeLocator } from '../../brep/locate';
import { boundingBox } from '../../brep/measure';
import { edgeUses, type Solid } from '../../brep/solid';
import { diagonalOf } from '../../math/box';
import { clamp, distance, type Vector3 } from '../../math/vector';
import { spansOf } from '../../spline/basis';
import { sampleCurve } from '../../spline/evaluate';

/** Two normals this close, in radians, count as equal. The measured deviation has the last word. */
export const ANGLE_TOLERANCE = 1e-3;

/** The bounds, as fractions of the diagonal, on the gaps that a solid's stated tolerance may excuse. */
const LEAST_GAP = 1e-6;
const WIDEST_GAP = 2e-4;
const SAMPLES_PER_EDGE = 12;

/**
 * A solid, sampled once for all the searches for structure. They go by points and normals, not by
 * the kinds of surfaces, because many programs write a plane or a cylinder as a plain NURBS.
 */
export interface Survey {
  readonly solid: Solid;
  readonly locator: ShapeLocator;
  readonly diagonal: number;
  /** Points closer than this are taken as one. */
  readonly tolerance: number;
  readonly faces: readonly SurveyedFace[];
  readonly edges: readonly SurveyedEdge[];
}

export interface SurveyedFace {
  /** From its inside and along its trims. */
  readonly samples: readonly FaceSample[];
  readonly isPlanar: boolean;
}

export interface SurveyedEdge {
  /** From its start to its end. */
  readonly points: readonly Vector3[];
  /** The different faces along it: just one for a seam. */
  readonly faces: readonly number[];
}

export function surveySolid(solid: Solid): Survey {
  const diagonal = diagonalOf(boundingBox(solid));
  const uses = edgeUses(solid);
  return {
    solid,
    locator: new ShapeLocator(solid),
    diagonal,
    tolerance: clamp(2 * solid.tolerance, LEAST_GAP * diagonal, WIDEST_GAP * diagonal),
    faces: solid.faces.map((face) => {
      const trims = face.loops.flat().filter(({ edge }) => edge !== null);
      const samples = [...new FaceDomain(face).samples(), ...trims.flatMap((trim) => sampleTrim(face, trim))];
      return {
        samples,
        isPlanar: samples.every(({ normal }) => distance(normal, samples[0].normal) <= ANGLE_TOLERANCE),
      };
    }),
    edges: solid.edges.map(({ curve }, edge) => ({
      points: sampleCurve(curve, Math.ceil(SAMPLES_PER_EDGE / spansOf(curve.bases[0]).length)),
      faces: [...new Set(uses[edge].map(({ face }) => face))],
    })),
  };
}
