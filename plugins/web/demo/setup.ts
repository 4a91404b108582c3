import type { AnalysisKind, HeatCondition, Load, Study, Support } from '../../../src/analysis/study';
import { faces, type Selector } from '../../../src/brep/selectors';
import { type Vector3, vectorAt } from '../../../src/math/vector';
import type { Mark, Picked } from '../three';
import { ChosenMaterial } from './material';

/** A kind of support, load or probe. */
export interface Kind {
  readonly title: string;
  readonly colour: string;
  readonly analyses: readonly AnalysisKind[];
  /** What the user clicks to place it. */
  readonly target: 'faces' | 'point' | 'nothing';
  readonly inputs: readonly (readonly [caption: string, unit: string, initial: number])[];
  /** Its entry in the study, from its faces and its inputs with their units. */
  readonly entry?: (
    on: Selector,
    quantities: string[],
  ) => { support?: Support; load?: Load; heat?: HeatCondition };
  readonly arrow?: (values: readonly number[]) => Mark['arrow'];
}

export interface Condition {
  readonly kind: Kind;
  readonly name: string;
  readonly values: number[];
  faces: number[];
  point?: Vector3;
}

const alongAxes = (symbol: string, unit: string, z: number): Kind['inputs'] =>
  [...'xyz'].map((axis) => [`${symbol}${axis}`, unit, axis === 'z' ? z : 0]);

const KINDS = {
  fixed: {
    title: 'Fixed',
    colour: '#2f7de1',
    analyses: ['static', 'modal'],
    target: 'faces',
    inputs: [],
    entry: (on) => ({ support: { on, fix: 'xyz' } }),
  },
  sliding: {
    title: 'Sliding',
    colour: '#0c9aa8',
    analyses: ['static', 'modal'],
    target: 'faces',
    inputs: [],
    entry: (on) => ({ support: { on, symmetry: true } }),
  },
  force: {
    title: 'Force',
    colour: '#e8590c',
    analyses: ['static'],
    target: 'faces',
    inputs: alongAxes('F', 'N', -1000),
    entry: (on, force) => ({ load: { on, force } }),
    arrow: (values) => vectorAt(values, 0),
  },
  pressure: {
    title: 'Pressure',
    colour: '#d6336c',
    analyses: ['static'],
    target: 'faces',
    inputs: [['Pressure', 'MPa', 1]],
    entry: (on, [pressure]) => ({ load: { on, pressure } }),
    arrow: ([pressure]) => (pressure < 0 ? 'outward' : 'inward'),
  },
  gravity: {
    title: 'Gravity',
    colour: '#7a6a53',
    analyses: ['static'],
    target: 'nothing',
    inputs: alongAxes('g', 'm/s²', -9.81),
    entry: (_, gravity) => ({ load: { gravity } }),
  },
  temperature: {
    title: 'Temperature',
    colour: '#e03131',
    analyses: ['heat'],
    target: 'faces',
    inputs: [['Temperature', '°C', 100]],
    entry: (on, [temperature]) => ({ heat: { on, temperature } }),
  },
  convection: {
    title: 'Convection',
    colour: '#1c9ed6',
    analyses: ['heat'],
    target: 'faces',
    inputs: [
      ['Film', 'W/(m²·K)', 25],
      ['Ambient', '°C', 20],
    ],
    entry: (on, [convection, ambient]) => ({ heat: { on, convection, ambient } }),
  },
  power: {
    title: 'Heat input',
    colour: '#e67700',
    analyses: ['heat'],
    target: 'faces',
    inputs: [['Power', 'W', 10]],
    entry: (on, [power]) => ({ heat: { on, power } }),
    arrow: ([power]) => (power < 0 ? 'outward' : 'inward'),
  },
  probe: { title: 'Probe', colour: '#9c36b5', analyses: ['static', 'heat'], target: 'point', inputs: [] },
} satisfies Record<string, Kind>;

/** A study as the user puts it together. Conditions of the other analyses are kept, out of sight. */
export class Setup {
  material = new ChosenMaterial('steel');
  modes = 6;
  accuracy = 0.01;
  /** The condition that clicks go to. */
  active?: Condition;
  private chosenAnalysis: AnalysisKind = 'static';
  private all: Condition[] = [];

  constructor() {
    this.clear();
  }

  get analysis(): AnalysisKind {
    return this.chosenAnalysis;
  }

  set analysis(analysis: AnalysisKind) {
    this.chosenAnalysis = analysis;
    this.active = this.conditions.at(0);
  }

  get kinds(): Kind[] {
    return Object.values<Kind>(KINDS).filter(({ analyses }) => analyses.includes(this.analysis));
  }

  get conditions(): Condition[] {
    return this.all.filter(({ kind }) => this.kinds.includes(kind));
  }

  /** For another part, whose faces are others. */
  clear(): void {
    this.material = new ChosenMaterial(this.material.name);
    this.all = [];
    [KINDS.fixed, KINDS.force, KINDS.temperature, KINDS.convection].forEach((kind) => this.add(kind));
    this.active = this.conditions.at(0);
  }

  add(kind: Kind): void {
    let name = kind.title;
    for (let number = 2; this.all.some((other) => other.name === name); number++) {
      name = `${kind.title} ${number}`;
    }
    this.active = { kind, name, faces: [], values: kind.inputs.map(([, , initial]) => initial) };
    this.all.push(this.active);
  }

  remove(condition: Condition): void {
    this.all = this.all.filter((other) => other !== condition);
    if (this.active === condition) this.active = this.conditions.at(-1);
  }

  /** A second click on a face takes it out again. Says whether anything has changed. */
  pick({ face, point }: Picked): boolean {
    const { active } = this;
    if (active?.kind.target === 'point') {
      active.point = point;
    } else if (active?.kind.target === 'faces' && face !== null) {
      active.faces = active.faces.includes(face)
        ? active.faces.filter((id) => id !== face)
        : [...active.faces, face];
    } else {
      return false;
    }
    return true;
  }

  /** What must be done before solving, if anything. */
  get missing(): string | undefined {
    const entries = this.entries();
    if ([this.material, ...this.placed()].some(({ values }) => !values.every(Number.isFinite))) {
      return 'Fill in every number.';
    }
    if (this.analysis === 'heat' && !entries.some(({ heat }) => heat)) return 'Put a condition on a face.';
    if (this.analysis !== 'static') return undefined;
    if (!entries.some(({ support }) => support)) return 'Click a face to hold the part by.';
    if (entries.some(({ load }) => load)) return undefined;
    return this.active?.kind.arrow
      ? 'Click a face to load.'
      : 'Next, choose a load above, and click a face for it.';
  }

  /** The same object as in a study file. */
  get study(): Study {
    return this.studyFor();
  }

  /** With `solid`, for the file of several solids in which the part has that index. */
  studyFor(solid?: number): Study {
    const { analysis, material, modes, accuracy } = this;
    const entries = this.entries();
    const scope = solid === undefined ? {} : { solid };
    const confined = <Entry extends Support | Load | HeatCondition>(name: string, entry?: Entry) => {
      if (!entry) return [];
      return [
        {
          name,
          ...entry,
          ...('on' in entry && entry.on && solid !== undefined ? { on: faces.of(solid, entry.on) } : scope),
        },
      ];
    };
    const lists = {
      supports: entries.flatMap(({ name, support }) => confined(name, support)),
      loads: entries.flatMap(({ name, load }) => confined(name, load)),
      heat: entries.flatMap(({ name, heat }) => confined(name, heat)),
      probes: this.placed().flatMap(({ name, point }) => (point ? { name, at: point, ...scope } : [])),
    };
    return {
      analysis,
      unit: 'mm',
      material: material.entry,
      ...(analysis === 'modal' && { modes }),
      ...Object.fromEntries(Object.entries(lists).filter(([, list]) => list.length > 0)),
      accuracy,
    };
  }

  get marks(): Mark[] {
    return this.placed().map(({ kind, faces, values, point }) => ({
      colour: kind.colour,
      faces,
      arrow: kind.arrow?.(values),
      points: point && [point],
    }));
  }

  private placed(): Condition[] {
    return this.conditions.filter(
      ({ kind, faces, point }) => kind.target === 'nothing' || faces.length > 0 || point,
    );
  }

  private entries() {
    return this.placed().map(({ kind, name, values, faces: ids }) => {
      const quantities = kind.inputs.map(([, unit], index) => `${values[index]} ${unit}`);
      return { name, ...kind.entry?.(ids.map(faces.id), quantities) };
    });
  }
}
