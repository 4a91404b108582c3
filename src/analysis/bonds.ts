import type { ShapeGroup } from '../brep/group';
import { millimetresPer } from '../brep/units';
import { groupBy, sortedBy, sum } from '../core/collections';
import type { Assembly } from '../volume/assembly';
import type { Condition } from './conditions';
import { byKind, type Problem } from './problem';
import type { Bond } from './result';
import { studyError } from './schema-parts';

/** Two curved outlines never match exactly, so a face with less than this share left counts as covered. */
const LEAST_EXPOSED = 0.01;

export function bondsOf(assembly: Assembly, { faces, solids }: ShapeGroup): Bond[] {
  const contacts = assembly.extract().contacts.map(({ sides, area }) => {
    const [one, other] = sides.map(({ face }) => faces[face].solid);
    return { pair: Math.min(one, other) * solids.length + Math.max(one, other), area };
  });
  return sortedBy([...groupBy(contacts, ({ pair }) => pair)], ([pair]) => pair).map(([pair, own]) => ({
    solids: [Math.floor(pair / solids.length), pair % solids.length],
    area: sum(own.map(({ area }) => area)) * millimetresPer(assembly.shape.unit) ** 2,
  }));
}

/** For each face of the group, the area that no other solid covers, in the solids' unit. */
export function exposedAreas(assembly: Assembly): number[] {
  const areas = [...assembly.faceAreas];
  for (const { sides, area } of assembly.extract().contacts) {
    sides.forEach(({ face }) => (areas[face] -= area));
  }
  return areas;
}

/** The problem once it is known what touches; and a warning of the solids that touch nothing, if there are any. */
export function bondedProblem(
  problem: Problem,
  assembly: Assembly,
  gap: number,
): { bonded: Problem; loose?: string } {
  const { group } = problem;
  const tied = new Set(bondsOf(assembly, group).flatMap(({ solids }) => solids));
  const alone = group.solids.filter((solid) => !tied.has(solid));
  const width = Number((gap * millimetresPer(assembly.shape.unit)).toPrecision(2));
  const loose =
    `No other solid has a face within ${width} mm of ${group.describe(...alone)}, so nothing is bonded there. ` +
    'To bridge a wider gap, give it as "bonded": { "gap": "0.1 mm" }.';
  if (tied.size === 0) throw studyError('bonded', loose);
  const exposed = exposedAreas(assembly);
  const conditions = problem.conditions.map((condition) =>
    onExposed(condition, group, exposed, assembly.faceAreas),
  );
  const bonded = { ...problem, ...byKind(conditions) };
  return alone.length === 0
    ? { bonded }
    : { bonded: { ...bonded, warnings: [...problem.warnings, loose] }, loose };
}

/** A bonded area is inside the model, where no condition acts. Integrals leave it out, but a support cannot. */
function onExposed(
  condition: Condition,
  group: ShapeGroup,
  exposed: readonly number[],
  areas: readonly number[],
): Condition {
  const { on, path } = condition;
  if (!on) return condition;
  const describe = (face: number) =>
    `face ${group.faces[face].id} of ${group.describe(group.faces[face].solid)}`;
  const faces = on.faces.filter((face) => exposed[face] >= LEAST_EXPOSED * areas[face]);
  if (faces.length + on.edges.length === 0) {
    const message = `${describe(on.faces[0])} is bonded to another solid, and so lies inside the model. Select an outer face.`;
    throw studyError(`${path}.on`, message, 'empty-selection');
  }
  if (condition.kind !== 'constraint') return condition;
  const shared = faces.find((face) => exposed[face] < areas[face]);
  if (shared === undefined) return { ...condition, on: { ...on, faces } };
  throw studyError(
    `${path}.on`,
    `a part of ${describe(shared)} is bonded to another solid, and values can be prescribed on whole faces only. Leave it out, or split it in the model.`,
  );
}
