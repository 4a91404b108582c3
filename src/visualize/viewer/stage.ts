import {
  AmbientLight,
  Box3,
  DirectionalLight,
  OrthographicCamera,
  Raycaster,
  Scene,
  Vector2,
  Vector3,
  WebGLRenderer,
} from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { AXES, type Vector3 as Direction } from '../../math/vector';
import { box, element } from './dom';
import type { Part } from './part';

const AXIS_COLOURS = { x: '#c93c37', y: '#2f8a46', z: '#2563c9' };
const AXIS_PIXELS = 28;
/** The share of the stage's width or height that the model fills. */
const FILL = 0.88;
/** A point is hidden by what lies this fraction of the model's extent in front of it. */
const HIDING_DEPTH = 0.01;
/** The camera stands this many diagonals away, which leaves room for large deformations. */
const CAMERA_DISTANCE = 5;

/** How the user has turned, moved and zoomed the camera. */
export interface Pose {
  readonly position: Vector3;
  readonly target: Vector3;
  readonly zoom: number;
  readonly extent: Vector2;
}

/** The canvas with its camera, lights and axes. It draws only when something has changed. */
export class Stage {
  readonly element = box('stage');
  private readonly renderer = new WebGLRenderer({ antialias: true, alpha: true, stencil: true });
  private readonly scene = new Scene();
  private readonly camera = new OrthographicCamera();
  private readonly controls: OrbitControls;
  private readonly observer = new ResizeObserver(() => this.resize());
  private readonly axes = Object.entries(AXIS_COLOURS).map(([name, colour]) => {
    const [arm, label] = [box('arm'), box('', name)];
    const axis = this.element.appendChild(box('axis', arm, label));
    axis.style.color = colour;
    return { arm, label };
  });
  /** The model's width and height as it was framed. */
  private readonly extent = new Vector2(1, 1);
  private readonly flag = this.element.appendChild(element('div', { className: 'flag', hidden: true }));
  private isAsFramed = true;
  private request?: number;

  /** `beforeDraw` may move the parts, and says whether it wants another frame. `flagged` is the point to flag. */
  constructor(
    private readonly parts: readonly Part[],
    up: Direction,
    private readonly beforeDraw: (milliseconds: number) => boolean,
    private readonly flagged: () => Direction | undefined,
  ) {
    // A surface that faces the viewer gets about π in all, and so shows the legend's own colour.
    const key = new DirectionalLight(0xffffff, 1.85);
    key.position.set(-0.45, 0.7, 1);
    this.camera.add(key, key.target);
    this.camera.up.set(...up);
    this.scene.add(this.camera, new AmbientLight(0xffffff, 1.65), ...parts.map(({ object }) => object));
    this.element.prepend(this.renderer.domElement);
    this.controls = new OrbitControls(this.camera, this.renderer.domElement);
    this.controls.zoomToCursor = true;
    this.controls.addEventListener('change', () => {
      this.isAsFramed = false;
      this.redraw();
    });
    this.observer.observe(this.element);
  }

  /** From the model towards the eye. */
  get direction(): Direction {
    return this.camera.getWorldDirection(new Vector3()).negate().toArray();
  }

  /** Undefined until the user moves the camera. */
  get pose(): Pose | undefined {
    const { camera, controls, extent } = this;
    return this.isAsFramed
      ? undefined
      : { position: camera.position, target: controls.target, zoom: camera.zoom, extent };
  }

  takePose({ position, target, zoom, extent }: Pose): void {
    this.camera.position.copy(position);
    this.camera.zoom = zoom;
    this.controls.target.copy(target);
    this.extent.copy(extent);
    this.controls.update();
    this.isAsFramed = false;
    this.resize();
  }

  /** Looks from a direction at the visible parts, as large as they fit. */
  frame(direction: Direction): void {
    const { camera, controls } = this;
    camera.position.set(...direction);
    camera.lookAt(0, 0, 0);
    const toCamera = camera.quaternion.clone().invert();
    const bounds = new Box3();
    const point = new Vector3();
    for (const { object, skin } of this.parts.filter((part) => part.object.visible)) {
      for (let vertex = 0; vertex < skin.positions.count; vertex++) {
        bounds.expandByPoint(
          point.fromBufferAttribute(skin.positions, vertex).add(object.position).applyQuaternion(toCamera),
        );
      }
    }
    if (bounds.isEmpty()) return;
    const size = bounds.getSize(new Vector3());
    const distance = CAMERA_DISTANCE * size.length();
    bounds.getCenter(controls.target).applyQuaternion(camera.quaternion);
    camera.position.setLength(distance).add(controls.target);
    Object.assign(camera, { zoom: 1, near: 0, far: 2 * distance });
    this.extent.set(size.x, size.y);
    controls.update();
    this.isAsFramed = true;
    this.resize();
  }

  redraw(): void {
    this.request ??= requestAnimationFrame((milliseconds) => {
      this.request = undefined;
      if (this.beforeDraw(milliseconds)) this.redraw();
      this.draw();
    });
  }

  /** The ray under a point of the stage, given in pixels from its top left corner. */
  rayAt(x: number, y: number): Raycaster {
    const { clientWidth, clientHeight } = this.element;
    const ray = new Raycaster();
    ray.setFromCamera(new Vector2((2 * x) / clientWidth - 1, 1 - (2 * y) / clientHeight), this.camera);
    return ray;
  }

  dispose(): void {
    if (this.request !== undefined) cancelAnimationFrame(this.request);
    this.observer.disconnect();
    this.controls.dispose();
    this.renderer.dispose();
    this.renderer.forceContextLoss();
  }

  private resize(): void {
    const { clientWidth: width, clientHeight: height } = this.element;
    if (width === 0 || height === 0) return;
    const halfPixel = Math.max(this.extent.x / width, this.extent.y / height) / (2 * FILL);
    const [right, top] = [halfPixel * width, halfPixel * height];
    Object.assign(this.camera, { left: -right, right, top, bottom: -top }).updateProjectionMatrix();
    this.renderer.setDrawingBufferSize(width, height, devicePixelRatio);
    this.redraw();
  }

  private drawFlag(): void {
    const place = this.flagged();
    this.flag.hidden = !place;
    if (!place) return;
    const point = new Vector3(...place);
    const { x, y } = point.clone().project(this.camera);
    Object.assign(this.flag.style, { left: `${50 + 50 * x}%`, top: `${50 - 50 * y}%` });
    const caster = new Raycaster();
    caster.setFromCamera(new Vector2(x, y), this.camera);
    const depth = point.distanceTo(caster.ray.origin) - HIDING_DEPTH * this.extent.length();
    const isBehind = this.parts.some(
      (part) => part.object.visible && (part.pick(caster)?.distance ?? depth) < depth,
    );
    this.flag.classList.toggle('behind', isBehind);
  }

  private draw(): void {
    this.renderer.render(this.scene, this.camera);
    this.drawFlag();
    this.axes.forEach(({ arm, label }, axis) => {
      const tip = new Vector3(...AXES[axis]).transformDirection(this.camera.matrixWorldInverse);
      const [x, y] = [AXIS_PIXELS * tip.x, -AXIS_PIXELS * tip.y];
      arm.style.width = `${Math.hypot(x, y)}px`;
      arm.style.rotate = `${Math.atan2(y, x)}rad`;
      label.style.translate = `calc(${1.35 * x}px - 50%) calc(${1.35 * y}px - 50%)`;
      label.style.opacity = String(1 - tip.z ** 8);
    });
  }
}
