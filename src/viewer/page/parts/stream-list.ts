import type { Name, Page, Stream, StreamKind } from '../../shapes.js';
import { get, keyOf, nameOf } from './client.js';
import { el, input } from './dom.js';
import { createList, type List, lines } from './list.js';
import { nameLabel } from './text.js';

export async function findStream(kind: StreamKind, name: Name, signal?: AbortSignal): Promise<Stream> {
  const { rows } = await get<Page<Stream>>('api/streams', { kind, ...nameOf(name) }, signal);
  if (rows.length === 0) throw new Error('the results have no such stream');
  return rows[0];
}

/** A box that narrows a list of streams to those whose names contain its text. */
export function streamFilter(kind: StreamKind, list: List<Stream>): HTMLInputElement {
  const load = (): void =>
    list.load((offset, limit) => get('api/streams', { kind, contains: box.value, offset, limit }));
  const box = input('search', 'Filter by name', { placeholder: 'Filter by name', oninput: load });
  load();
  return box;
}

/** Streams by name, with their counts. */
export function createStreamList(
  kind: StreamKind,
  title: string,
  pick: (stream: Stream) => void,
  onPage?: (page: Page<Stream>) => void,
): List<Stream> {
  const total = el('span', 'dim');
  const list = createList<Stream>({
    label: title,
    layout: lines(26),
    keyOf,
    render: (stream) =>
      el(
        'div',
        'line row',
        nameLabel(stream),
        el('span', 'grow'),
        el('span', 'dim fixed', stream.count.toLocaleString('en')),
      ),
    pick,
    empty: () => 'None.',
    onPage(page): void {
      total.textContent = page.total.toLocaleString('en');
      onPage?.(page);
    },
  });
  const heading = el('div', 'head row', el('h2', 'grow', title), total);
  return {
    ...list,
    element: el('div', 'column grow', heading, el('div', 'head column', streamFilter(kind, list)), list.element),
  };
}
