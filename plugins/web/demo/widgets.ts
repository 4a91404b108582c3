import { element } from '../../../src/visualize/viewer/dom';

type Choices<Value> = readonly (readonly [value: Value, text: string])[];

export function button(
  text: string,
  onclick: () => void,
  properties: Partial<HTMLButtonElement> = {},
): HTMLButtonElement {
  return element('button', { type: 'button', onclick, ...properties }, text);
}

export function section(heading: string, ...children: Node[]): HTMLElement {
  return element('section', {}, element('h2', {}, heading), ...children);
}

export function segments<Value>(
  choices: Choices<Value>,
  chosen: Value,
  onPick: (value: Value) => void,
): HTMLButtonElement[] {
  return choices.map(([value, text]) =>
    button(text, () => onPick(value), { ariaPressed: String(value === chosen) }),
  );
}

export function setting<Value>(
  caption: string,
  choices: Choices<Value>,
  chosen: Value,
  onPick: (value: Value) => void,
): HTMLElement {
  const select = element(
    'select',
    { ariaLabel: caption, onchange: () => onPick(choices[select.selectedIndex][0]) },
    ...choices.map(([value, text]) => element('option', { selected: value === chosen }, text)),
  );
  return element('label', { className: 'setting' }, caption, select);
}

export function table(rows: readonly (readonly string[])[]): HTMLElement {
  return element(
    'dl',
    {},
    ...rows.flatMap(([term, value]) => [element('dt', {}, term), element('dd', {}, value)]),
  );
}

export function byId<Kind extends HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

/** Replaces what an element holds, and gives the focus back to the control that takes the focused one's place. */
export function refill(container: HTMLElement, children: readonly Node[]): void {
  const controls = () => [...container.querySelectorAll<HTMLElement>('button, select, input')];
  const focused = controls().findIndex((control) => control === document.activeElement);
  container.replaceChildren(...children);
  controls()[focused]?.focus();
}

export function download(name: string, content: BlobPart): void {
  const href = URL.createObjectURL(new Blob([content]));
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href));
}
