// Elements are only ever built, never parsed from text, so no name can become markup.

type Child = Node | string | false | undefined;

/** `classes` are separated by spaces. */
export function el<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  classes = '',
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  if (classes) element.className = classes;
  fill(element, ...children);
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

export function button(label: string, onclick: () => void, title = ''): HTMLButtonElement {
  return Object.assign(el('button', '', label), { type: 'button', onclick, title });
}

type InputSettings = Partial<
  Pick<
    HTMLInputElement,
    | 'value'
    | 'checked'
    | 'placeholder'
    | 'min'
    | 'max'
    | 'step'
    | 'accept'
    | 'className'
    | 'hidden'
    | 'oninput'
    | 'onchange'
  >
>;

export function input(type: string, ariaLabel: string, settings: InputSettings): HTMLInputElement {
  return Object.assign(el('input'), { type, ariaLabel }, settings);
}

export function checkbox(label: string, checked: boolean, onChange: (checked: boolean) => void): HTMLLabelElement {
  const box = input('checkbox', label, { checked, onchange: () => onChange(box.checked) });
  return el('label', 'check', box, label);
}

/** Its place stays blank if there is no such picture. */
export function image(src: string): HTMLImageElement {
  const own = Object.assign(el('img'), { src, alt: '', draggable: false });
  own.onerror = () => own.removeAttribute('src');
  return own;
}

/** `share` is from 0 to 1. */
export function bar(share: number, colour = 'var(--accent)'): HTMLElement {
  const filled = el('span');
  Object.assign(filled.style, { width: `${100 * Math.min(1, Math.max(0, share))}%`, background: colour });
  return el('span', 'bar', filled);
}

export function dot(colour: string): HTMLElement {
  const own = el('span', 'dot');
  own.style.background = colour;
  return own;
}

export function addStyle(css: string): void {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(css);
  document.adoptedStyleSheets.push(sheet);
}

export const isTyping = ({ target }: Event): boolean =>
  target instanceof HTMLInputElement || target instanceof HTMLSelectElement;
