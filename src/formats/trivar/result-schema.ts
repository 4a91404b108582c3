import * as z from 'zod';
import type { ResultData } from '../../analysis/result';
import type { BezierMesh } from '../../bezier/mesh';
import { count, lengthUnit, numbers, vector } from './shape-schema';

export const analysisKind = z.enum(['static', 'modal', 'heat']);

/** A figure that is only reported, and so may be infinite. */
const figure = z.custom<number>((value) => typeof value === 'number', 'expected a number');
const resultant = z.object({ force: vector, moment: vector });
const probe = z
  .object({
    displacement: vector,
    stress: z.object({ xx: figure, yy: figure, zz: figure, xy: figure, yz: figure, zx: figure }),
    vonMises: figure,
    temperature: figure,
    heatFlux: vector,
  })
  .partial();

/** A result on the given mesh. */
export function resultOn({ dimension, elements, geometry }: BezierMesh): z.ZodType<ResultData> {
  const coefficient = z.union([
    z.number(),
    z
      .object({ order: count.min(1), values: numbers })
      .refine(
        ({ order, values }) => values.length === elements.length * order ** dimension,
        'it does not suit the mesh',
      ),
  ]);
  return z
    .object({
      analysis: analysisKind,
      unit: lengthUnit,
      space: z.enum(['nurbs', 'bspline']),
      law: z.discriminatedUnion('kind', [
        z.object({
          kind: z.literal('elastic'),
          isPlaneStress: z.boolean(),
          lambda: coefficient,
          mu: coefficient,
          thermalStress: coefficient,
        }),
        z.object({ kind: z.literal('conduction'), conductivity: coefficient }),
      ]),
      solutions: z.array(numbers).min(1),
      unknowns: count,
      energy: figure.nullable(),
      frequencies: z.array(figure),
      rigidModes: count,
      reactions: z
        .object({
          supports: z.array(resultant.extend({ name: z.string() })),
          total: resultant,
          applied: resultant,
        })
        .nullable(),
      heatFlows: z.array(z.object({ name: z.string(), power: figure })),
      probes: z.record(z.string(), probe),
      estimatedError: figure.nullable(),
      steps: z.array(
        z.object({ degree: count, elements: count, unknowns: count, estimatedError: figure.nullable() }),
      ),
      warnings: z.array(z.string()),
      proportions: z.object({ diagonal: figure, displacements: z.array(figure) }).optional(),
      bonds: z.array(z.object({ solids: z.tuple([count, count]), area: figure })).optional(),
    })
    .refine(
      ({ analysis, law, solutions, frequencies }) =>
        (analysis === 'heat') === (law.kind === 'conduction') &&
        frequencies.length === (analysis === 'modal' ? solutions.length : 0) &&
        solutions.every(({ length }) => length === geometry.size * (analysis === 'heat' ? 1 : 3)),
      'the solutions do not suit the analysis or the volume',
    );
}
