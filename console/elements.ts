export type Content = Node | string | undefined;

/** Strings become text nodes, so nothing that a user wrote is ever read as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<Pick<HTMLElementTagNameMap[Tag], 'className' | 'title'>>,
  ...children: readonly Content[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child !== undefined));
  return made;
}

export function note(text: string): HTMLElement {
  return element('p', { className: 'quiet' }, text);
}

export function table(headings: readonly HTMLElement[], rows: readonly (readonly HTMLElement[])[]): HTMLElement {
  const body = element('tbody', {}, ...rows.map((cells) => element('tr', {}, ...cells)));
  return element('table', {}, element('thead', {}, element('tr', {}, ...headings)), body);
}

const shown = new Map<string, string>();

/** Leaves a part alone while its content is the same, so that a selection or an opened detail survives the next poll. */
export function show(id: string, ...content: readonly HTMLElement[]): void {
  const markup = content.map(({ outerHTML }) => outerHTML).join('');
  if (shown.get(id) !== markup) document.getElementById(id)?.replaceChildren(...content);
  shown.set(id, markup);
}
