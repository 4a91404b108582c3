import { TrivarError } from '../../../src/core/error';
import { element } from '../../../src/visualize/viewer/dom';
import type { Mark } from '../../../src/visualize/viewer/marks';
import type { Viewable } from '../../../src/visualize/viewer/scene-data';
import { type Picked, Viewer } from '../../../src/visualize/viewer/viewer';

/** `<trivar-viewer>`. A click on a part raises a `pick` event, whose `detail` is a `Picked`. */
export interface ViewerElement extends HTMLElement {
  /** A preview, a volume or a result. Another of the same parts keeps the camera where the user has put it. */
  source: Viewable | null;
  /** They stay when the source changes. */
  marks: readonly Mark[];
}

declare global {
  interface HTMLElementEventMap {
    pick: CustomEvent<Picked>;
  }
  interface HTMLElementTagNameMap {
    'trivar-viewer': ViewerElement;
  }
}

const TAG = 'trivar-viewer';
const STYLE = ':host { display: block; height: 480px; } :host([hidden]) { display: none; }';

/** Makes `<trivar-viewer>` known to the page. It may be called again, and does nothing on a server. */
export function defineViewer(): void {
  if (globalThis.customElements && !customElements.get(TAG)) customElements.define(TAG, viewerClass());
}

/** Made on demand, since there is no `HTMLElement` to extend on a server. */
function viewerClass(): CustomElementConstructor {
  return class extends HTMLElement implements ViewerElement {
    readonly #root = this.attachShadow({ mode: 'open' });
    #source: Viewable | null = null;
    #marks: readonly Mark[] = [];
    #viewer?: Viewer;

    constructor() {
      super();
      this.#root.append(element('style', {}, STYLE));
      // Properties that were set before the element was defined would hide the accessors.
      for (const name of ['source', 'marks'].filter((key) => Object.hasOwn(this, key))) {
        const value: unknown = Reflect.get(this, name);
        Reflect.deleteProperty(this, name);
        Reflect.set(this, name, value);
      }
    }

    get source() {
      return this.#source;
    }

    set source(source: Viewable | null) {
      if (source && !source.scene?.parts) {
        throw new TrivarError(
          'invalid-argument',
          "A viewer shows what a client's preview, parameterize or solve gives.",
        );
      }
      if (source === this.#source) return;
      const camera = namesIn(source) === namesIn(this.#source) ? this.#viewer?.camera : undefined;
      this.#source = source;
      this.#show(camera);
    }

    get marks() {
      return this.#marks;
    }

    set marks(marks: readonly Mark[]) {
      this.#marks = marks;
      this.#viewer?.mark(marks);
    }

    connectedCallback() {
      if (!this.#viewer) this.#show();
    }

    disconnectedCallback() {
      this.#show();
    }

    #show(camera?: Viewer['camera']) {
      this.#viewer?.dispose();
      this.#viewer = undefined;
      if (!this.#source || !this.isConnected) return;
      const onPick = (detail: Picked) =>
        this.dispatchEvent(new CustomEvent('pick', { detail, bubbles: true }));
      this.#viewer = new Viewer(this.#root, this.#source, { camera, onPick });
      this.#viewer.mark(this.#marks);
    }
  };
}

function namesIn(source: Viewable | null): string | undefined {
  return source?.scene.parts.map(({ name }) => name).join();
}
