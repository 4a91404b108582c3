/** A new element. Strings among the children become text, never markup, so users' names are safe here. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = Object.assign(document.createElement(tag), properties);
  created.append(...children);
  return created;
}

export function box(className: string, ...children: (Node | string)[]): HTMLDivElement {
  return element('div', { className }, ...children);
}
