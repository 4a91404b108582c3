import { leastBy, maximum, range } from '../../core/collections';
import { boxOf, centreOf, diagonalOf } from '../../math/box';
import { add, norm, type Vector3, vectorAt } from '../../math/vector';
import { visibleFactor } from '../deformation';
import { type Legend, legendOf, scalarsOf, scalarValues } from '../scalars';
import { box, element } from './dom';
import { drawLegend, formatValue } from './legend';
import { createPanel, type View } from './panel';
import { Part } from './part';
import type { PartData, SceneData } from './scene-data';
import { Stage } from './stage';
import { STYLE } from './style';
import { firstViewpoint } from './viewpoint';

const MILLISECONDS_PER_CYCLE = 1600;
const NO_WEBGL = 'This view needs WebGL 2, which this browser lacks or has turned off.';

/** An interactive view of a scene. It fills its container, and keeps its styles to itself. */
export class Viewer {
  private readonly host = element('div');
  private readonly legendBox = box('legend');
  private readonly readout = element('div', { className: 'readout', hidden: true });
  private readonly parts: Part[];
  private readonly visibleFactor: number | null;
  private readonly stage?: Stage;
  private view: View;
  private legend?: Legend;

  constructor(container: Element | ShadowRoot, scene: SceneData) {
    const bounds = boxOf(scene.parts.flatMap(cornersOf));
    this.parts = scene.parts.map((data) => new Part(data, centreOf(bounds)));
    const greatest = maximum(this.parts.map(greatestDisplacementOf));
    const size = maximum(scene.parts.map((data) => diagonalOf(boxOf(cornersOf(data)))));
    this.visibleFactor = greatest > 0 ? visibleFactor(size, greatest) : null;
    this.view = firstView(scene, this.visibleFactor ?? 0);

    const { direction, up } = firstViewpoint(scene.parts);
    const panel = createPanel({
      parts: scene.parts,
      view: this.view,
      visibleFactor: this.visibleFactor,
      onChange: (changes) => this.change(changes),
      onResetCamera: () => this.stage?.frame(direction),
    });
    this.stage = hasWebGl() ? this.createStage(up) : undefined;
    const picture = box('scene', this.stage?.element ?? box('failure', NO_WEBGL), this.legendBox);
    this.host
      .attachShadow({ mode: 'open' })
      .append(element('style', {}, STYLE), box('viewer', panel, picture));
    container.append(this.host);
    this.change(this.view);
    this.stage?.frame(direction);
  }

  /** Leaves the page, and frees the graphics memory. */
  dispose(): void {
    this.parts.forEach((part) => part.dispose());
    this.stage?.dispose();
    this.host.remove();
  }

  private createStage(up: Vector3): Stage {
    const stage = new Stage(this.parts, up, (milliseconds) => this.animate(milliseconds));
    stage.element.append(this.readout);
    stage.element.onpointermove = ({ offsetX, offsetY, buttons }) => {
      this.readout.hidden = true;
      if (buttons === 0 && !this.view.isAnimated) this.readOff(stage, offsetX, offsetY);
    };
    stage.element.onpointerleave = () => (this.readout.hidden = true);
    return stage;
  }

  private change(changes: Partial<View>): void {
    this.view = { ...this.view, ...changes };
    const { mode, deformation, showsElements, hiddenParts } = this.view;
    for (const part of this.parts) {
      part.object.visible = !hiddenParts.has(part.data);
      part.showElements(showsElements);
      part.setMode(mode, this.visibleFactor ?? 1);
      part.deform(deformation);
    }
    if (changes.field ?? changes.mode ?? changes.hiddenParts) this.paint();
    this.stage?.redraw();
  }

  /** The legend spans the visible parts that have the field. */
  private paint(): void {
    const { field, mode } = this.view;
    const painted = this.visibleParts().flatMap((part) => {
      const scalar = scalarsOf(part.fieldsIn(mode)).find(({ name }) => name === field);
      if (!scalar) part.paint();
      return scalar ? [{ part, scalar, values: scalarValues(scalar, scalar.field.samples) }] : [];
    });
    this.legendBox.replaceChildren();
    if (painted.length === 0) return;
    const legend = legendOf(
      painted[0].scalar,
      painted.map(({ values }) => values),
    );
    painted.forEach(({ part, values }) => part.paint({ legend, values }));
    const isModeShape = legend.unit !== '' && painted.some(({ part }) => part.data.frequencies.length > 0);
    this.legendBox.append(
      ...drawLegend(legend, isModeShape ? `${legend.unit}, at an arbitrary amplitude` : ''),
    );
    this.legend = legend;
  }

  private animate(milliseconds: number): boolean {
    const { isAnimated, deformation } = this.view;
    if (!isAnimated) return false;
    const swing = Math.cos((2 * Math.PI * milliseconds) / MILLISECONDS_PER_CYCLE);
    for (const part of this.visibleParts()) {
      if (part.data.frequencies.length > 0) part.deform(swing * deformation);
    }
    return true;
  }

  private readOff(stage: Stage, x: number, y: number): void {
    const ray = stage.rayAt(x, y);
    const hits = this.visibleParts().flatMap((part) => part.pick(ray) ?? []);
    const value = hits.length > 0 ? leastBy(hits, ({ distance }) => distance).value : null;
    if (value === null || !this.legend) return;
    this.readout.textContent = `${formatValue(this.legend, value)} ${this.legend.unit}`;
    Object.assign(this.readout.style, { left: `${x}px`, top: `${y}px` });
    this.readout.hidden = false;
  }

  private visibleParts(): Part[] {
    return this.parts.filter(({ object }) => object.visible);
  }
}

function firstView({ parts, field, mode, deformation }: SceneData, automaticFactor: number): View {
  const hasModes = parts.some(({ frequencies }) => frequencies.length > 0);
  return {
    field,
    mode,
    deformation: deformation === 'auto' ? automaticFactor : deformation,
    isAnimated: hasModes && !matchMedia('(prefers-reduced-motion)').matches,
    showsElements: true,
    hiddenParts: new Set(),
  };
}

function hasWebGl(): boolean {
  const context = element('canvas').getContext('webgl2');
  context?.getExtension('WEBGL_lose_context')?.loseContext();
  return context !== null;
}

function vectorsOf(values: Float32Array): Vector3[] {
  return range(values.length / 3).map((index) => vectorAt(values, index));
}

function cornersOf({ centre, positions }: PartData): Vector3[] {
  const { min, max } = boxOf(vectorsOf(positions));
  return [add(centre, min), add(centre, max)];
}

function greatestDisplacementOf(part: Part): number {
  const modes = part.data.solutions.flatMap((_, index) => part.displacementsIn(index + 1) ?? []);
  return maximum(modes.map((displacements) => maximum(vectorsOf(displacements).map(norm))));
}
