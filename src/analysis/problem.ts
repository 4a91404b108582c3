import { type Coordinates, ShapeSelector } from '../brep/selectors';
import type { Shape } from '../brep/shape';
import { type LengthUnit, millimetresPer } from '../brep/units';
import type { Scalar } from './coefficient';
import { type Condition, ConditionReader, type Constraint, type Convection, type Source } from './conditions';
import { type ParsedStudy, parseStudy, type Property, propertyOf } from './schema';
import { studyError } from './schema-parts';
import type { AnalysisKind, Study } from './study';

/** A checked study with its selectors resolved, ready for any volume of its shape. */
export interface Problem {
  readonly analysis: AnalysisKind;
  /** Of the study's coordinates. */
  readonly unit: LengthUnit;
  /** Throws if the study lacks the property. */
  readonly material: (property: Property) => Scalar;
  readonly isPlaneStress: boolean;
  /** In mm; 1 for a solid. */
  readonly thickness: number;
  /** In the study's order, and then by kind. */
  readonly conditions: readonly Condition[];
  readonly constraints: readonly Constraint[];
  readonly sources: readonly Source[];
  readonly convections: readonly Convection[];
  readonly temperatureChanges: readonly Scalar[];
  readonly modes: number;
  readonly probes: readonly { readonly name: string; readonly at: Coordinates }[];
  readonly accuracy: number | undefined;
  /** True if a condition acts on an edge of a solid, so that energy and displacements have no limit. */
  readonly hasEdgeConditions: boolean;
  readonly warnings: readonly string[];
}

const DEFAULT_MODES = 6;

/** Checks a study against a shape. */
export function prepare(shape: Shape, input: Study): Problem {
  const study = parseStudy(input);
  checkKeys(study, shape);
  const { analysis } = study;
  const unit = study.unit ?? shape.unit ?? 'mm';
  const selector = new ShapeSelector(shape, millimetresPer(unit) / millimetresPer(shape.unit));
  const reader = new ConditionReader(study, selector, shape.kind === 'region');
  study.supports.forEach((support, index) => reader.addSupport(support, `supports[${index}]`));
  study.heat.forEach((condition, index) => reader.addHeat(condition, `heat[${index}]`));
  if (analysis === 'static') study.loads.forEach((load, index) => reader.addLoad(load, `loads[${index}]`));
  const { conditions, temperatureChanges } = reader;
  const onEdges = conditions.filter(({ on }) => on && on.edges.length > 0);
  return {
    analysis,
    unit,
    material: (property) => propertyOf(study, property),
    isPlaneStress: study.plane === 'stress',
    thickness: study.thickness ?? 1,
    conditions,
    constraints: conditions.filter((condition) => condition.kind === 'constraint'),
    sources: conditions.filter((condition) => condition.kind === 'source'),
    convections: conditions.filter((condition) => condition.kind === 'convection'),
    temperatureChanges,
    modes: study.modes ?? DEFAULT_MODES,
    probes: analysis === 'modal' ? [] : study.probes,
    accuracy: study.accuracy,
    hasEdgeConditions: onEdges.length > 0,
    warnings: [
      ...selector.warnings,
      ...onEdges.map(({ name }) => edgeWarning(name, analysis)),
      ...unusedKeys(study),
    ],
  };
}

function checkKeys(study: ParsedStudy, shape: Shape): void {
  const { analysis } = study;
  for (const key of analysis === 'heat' ? (['supports', 'loads'] as const) : (['heat'] as const)) {
    if (study[key].length > 0) throw studyError(key, `a ${analysis} analysis has no use for this.`);
  }
  if (analysis !== 'modal' && study.modes) throw studyError('modes', 'only a modal analysis has modes.');
  for (const key of shape.kind !== 'region' ? (['plane', 'thickness'] as const) : []) {
    if (study[key]) throw studyError(key, `this is for a planar region, and "${shape.name}" is a solid.`);
  }
  if (shape.kind === 'region' && analysis !== 'heat' && !study.plane) {
    throw studyError('plane', 'a planar region needs "stress" (a thin plate) or "strain" (a long body).');
  }
  const needs = {
    static: ['youngsModulus', 'poissonsRatio'],
    modal: ['youngsModulus', 'poissonsRatio', 'density'],
    heat: ['conductivity'],
  } as const;
  needs[analysis].forEach((property) => propertyOf(study, property));
}

function unusedKeys(study: ParsedStudy): string[] {
  const keys = study.analysis === 'modal' ? (['loads', 'probes'] as const) : [];
  return keys.filter((key) => study[key].length > 0).map((key) => `A modal analysis ignores the ${key}.`);
}

function edgeWarning(name: string, analysis: AnalysisKind): string {
  const effects = {
    static: 'displacements, and stresses near it, have no limit',
    modal: 'the frequencies of modes that pull on it keep falling',
    heat: 'temperatures, and the flux near it, have no limit',
  };
  return `${name} acts on an edge, which has no area: ${effects[analysis]} as the volume is refined. A face avoids this.`;
}
