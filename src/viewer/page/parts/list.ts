// A list or grid of any length. Only the cells in sight exist, and only their pages are fetched.
import type { Page } from '../../shapes.js';
import { addStyle, el } from './dom.js';
import { messageOf } from './text.js';

const PAGE = 100;
const MOST_PAGES = 12;
/** Browsers can't scroll much further than this. A longer list moves faster than its scroll bar. */
const TALLEST = 8e6;

export type Loader<Row> = (offset: number, limit: number) => Promise<Page<Row>>;

export interface ListOptions<Row> {
  readonly label: string;
  /** The columns, and the height of a cell, in a box of this size. */
  layout(width: number, height: number, total: number): { columns: number; cellHeight: number };
  keyOf(row: Row): string;
  /** A cell is made again when this changes. By default, when anything in its row does. */
  looksOf?(row: Row, index: number): string;
  render(row: Row, index: number): HTMLElement;
  pick(row: Row): void;
  empty(): string;
  onPage?(page: Page<Row>): void;
}

export interface List<Row> {
  readonly element: HTMLElement;
  /** From the top. */
  load(loader: Loader<Row>): void;
  /** In place: what is shown stays until its replacement has come. */
  reload(): void;
  mark(key: string | undefined): void;
}

export function createList<Row>(options: ListOptions<Row>): List<Row> {
  const sheet = el('div', 'sheet');
  const note = el('p', 'empty');
  const element = Object.assign(el('div', 'list grow', note, sheet), {
    tabIndex: 0,
    role: 'listbox',
    ariaLabel: options.label,
  });
  const pages = new Map<number, { readonly rows: readonly Row[]; readonly round: number }>();
  let cells = new Map<string, HTMLElement>();
  let loader: Loader<Row> | undefined;
  let [total, round, fetching] = [0, 0, false];
  let marked: { key: string | undefined; index: number } = { key: undefined, index: -1 };

  const rowAt = (index: number): Row | undefined => pages.get(Math.floor(index / PAGE))?.rows[index % PAGE];

  function say(text: string, failed = false): void {
    Object.assign(note, { textContent: text, hidden: !text, className: failed ? 'empty error' : 'empty' });
  }

  function geometry(): { columns: number; cellHeight: number; speed: number } {
    const { clientWidth, clientHeight } = element;
    const { columns, cellHeight } = options.layout(clientWidth, clientHeight, total);
    const whole = Math.ceil(total / columns) * cellHeight;
    sheet.style.height = `${Math.min(whole, TALLEST)}px`;
    return { columns, cellHeight, speed: whole > TALLEST ? (whole - clientHeight) / (TALLEST - clientHeight) : 1 };
  }

  /** One at a time, so that the pages that a quick scroll passes over are never asked for. */
  async function fetchPage(number: number, from: Loader<Row>): Promise<void> {
    const asked = round;
    fetching = true;
    const page = await from(number * PAGE, PAGE).catch((error: unknown) => new Error(messageOf(error)));
    if (from !== loader) return;
    fetching = false;
    const failed = page instanceof Error;
    pages.delete(number);
    pages.set(number, { rows: failed ? [] : page.rows, round: asked });
    if (pages.size > MOST_PAGES) pages.delete(pages.keys().next().value as number);
    total = failed ? 0 : page.total;
    say(failed ? page.message : total === 0 ? options.empty() : '', failed);
    if (!failed) options.onPage?.(page);
    draw();
  }

  function draw(): void {
    if (element.clientWidth === 0) return;
    const { columns, cellHeight, speed } = geometry();
    const { scrollTop, clientHeight } = element;
    const first = Math.max(0, Math.floor((speed * scrollTop) / cellHeight) - 1) * columns;
    const end = Math.min(total, (Math.ceil((speed * scrollTop + clientHeight) / cellHeight) + 1) * columns);
    const shown = new Map<string, HTMLElement>();
    for (let index = first; index < end; index++) {
      const row = rowAt(index);
      if (row === undefined) continue;
      const looks = options.looksOf?.(row, index) ?? JSON.stringify(row);
      const cell =
        shown.get(looks) ?? cells.get(looks) ?? sheet.appendChild(el('div', 'cell', options.render(row, index)));
      const top = Math.floor(index / columns) * cellHeight - (speed - 1) * scrollTop;
      const place = { top: `${top}px`, left: `${(100 * (index % columns)) / columns}%` };
      Object.assign(cell.style, place, { width: `${100 / columns}%`, height: `${cellHeight}px` });
      if (options.keyOf(row) === marked.key) marked.index = index;
      Object.assign(cell, {
        role: 'option',
        ariaSelected: String(options.keyOf(row) === marked.key),
        onclick: () => choose(index),
      });
      shown.set(looks, cell);
    }
    for (const [looks, cell] of cells) if (!shown.has(looks)) discard(cell);
    cells = shown;
    const numbers = [first, Math.max(first, end - 1)].map((index) => Math.floor(index / PAGE));
    for (let number = numbers[0]; number <= numbers[1] && loader && !fetching; number++)
      if (pages.get(number)?.round !== round) void fetchPage(number, loader);
  }

  function choose(index: number): void {
    const row = rowAt(index);
    if (row === undefined) return;
    marked = { key: options.keyOf(row), index };
    const { columns, cellHeight, speed } = geometry();
    const top = Math.floor(index / columns) * cellHeight;
    element.scrollTop = Math.min(
      top / speed,
      Math.max(element.scrollTop, (top + cellHeight - element.clientHeight) / speed),
    );
    draw();
    options.pick(row);
  }

  element.addEventListener('scroll', draw);
  element.addEventListener('keydown', (event) => {
    const { columns } = geometry();
    const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
    if (step === undefined || event.altKey) return;
    event.preventDefault();
    choose(marked.index < 0 ? 0 : marked.index + step);
  });
  new ResizeObserver(draw).observe(element);

  return {
    element,
    load(own): void {
      // Its own function, so that an answer to the same loader's earlier turn is told apart.
      loader = (offset, limit) => own(offset, limit);
      [total, fetching, marked.index, element.scrollTop] = [0, false, -1, 0];
      pages.clear();
      say('Loading…');
      draw();
    },
    reload(): void {
      round++;
      draw();
    },
    mark(key): void {
      marked = { key, index: key === marked.key ? marked.index : -1 };
      draw();
    },
  };
}

/** Its pictures would go on loading, ahead of those that are in sight. */
function discard(cell: HTMLElement): void {
  for (const picture of cell.querySelectorAll('img')) picture.removeAttribute('src');
  cell.remove();
}

/** Cells of at least `least` pixels across, each a picture of the `shape` above `caption` pixels of text. */
export function grid(least: number, shape: number, caption: number): ListOptions<unknown>['layout'] {
  return (width) => {
    const columns = Math.max(1, Math.floor(width / least));
    return { columns, cellHeight: Math.round(width / columns / shape) + caption };
  };
}

export const lines =
  (cellHeight: number): ListOptions<unknown>['layout'] =>
  () => ({ columns: 1, cellHeight });

addStyle(`
  .list { overflow: hidden auto; scrollbar-gutter: stable; position: relative; margin: 0 0 0 8px; }
  .list:focus-visible { outline: none; }
  .list > .empty { position: absolute; inset: 0 0 auto; margin-top: 4vh; }
  .sheet { position: relative; overflow: hidden; }
  .cell { position: absolute; padding: 1px 0; cursor: pointer; }
  .cell > * { height: 100%; border-radius: 6px; }
  .cell:has(.card) { padding: 4px; }
  .line { padding: 0 6px; }
  .line:hover { background: var(--raised); }
  [aria-selected=true] > .line { background: #4cc2ff26; }
  .card { background: var(--panel); overflow: hidden; position: relative; display: flex; flex-direction: column; }
  .panel .card { background: var(--raised); }
  .card > img { flex: 1; width: 100%; object-fit: contain; background: black; }
  .card > .row { flex: none; padding: 0 7px; gap: 6px; font-size: 12px; height: 20px; }
  .card > .badge { position: absolute; top: 5px; left: 5px; }
  .card:hover, .list:focus-visible .cell:first-child:not(:has(~ [aria-selected=true])) > * { box-shadow: 0 0 0 1px var(--dim); }
  [aria-selected=true] > .card { box-shadow: 0 0 0 2px var(--accent); }
`);
