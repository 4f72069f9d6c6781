// Events: as a feed, newest first, and as bars on a timeline.
import type { Name, Page, WatchEvent } from '../../shapes.js';
import { address, ask, get, nameOf } from '../parts/client.js';
import { addStyle, button, dot, el, image } from '../parts/dom.js';
import { createList, lines } from '../parts/list.js';
import { clock, legible, messageOf, nameLabel, timeOfDay } from '../parts/text.js';
import { colourOf } from '../parts/theme.js';
import { type Lane, RULER } from '../playing/timeline.js';

const MOST_BARS = 2000;
const BAR = 9;

export interface Feed {
  readonly element: HTMLElement;
  /** Of one stream, or of all. */
  show(name: Name | undefined): void;
  reload(): void;
}

async function showClip(id: string): Promise<void> {
  const dialog = document.body.appendChild(el('dialog', 'clip panel'));
  const url = await ask('view/event-clip', { id })
    .then(async (response) => URL.createObjectURL(await response.blob()))
    .catch((error: unknown) => dialog.append(el('p', 'empty', `${messageOf(error)}.`)));
  if (url) dialog.append(Object.assign(el('video'), { src: url, controls: true, autoplay: true, loop: true }));
  dialog.append(
    el(
      'div',
      'tools row',
      button('Close', () => dialog.close()),
    ),
  );
  dialog.onclose = () => {
    if (url) URL.revokeObjectURL(url);
    dialog.remove();
  };
  dialog.showModal();
}

function entry(event: WatchEvent): HTMLElement {
  const { event_id: id, rule, kind, phase, track, label, clip, timestamp, start_time: start, end_time: end } = event;
  const facts = [
    kind,
    track !== null && `track ${track}`,
    phase === 'close' && `${(end - start).toFixed(1)} s`,
    label && legible(label),
  ];
  const clipButton = clip !== null && button('Clip', () => showClip(id));
  if (clipButton) clipButton.addEventListener('click', (click) => click.stopPropagation());
  const text = el(
    'div',
    'grow',
    el(
      'div',
      'row',
      dot(colourOf(rule)),
      el('b', 'name', legible(rule)),
      phase === 'open' && el('span', 'badge live', 'OPEN'),
      el('span', 'grow'),
      el('span', 'dim fixed', timestamp ? timeOfDay(timestamp) : clock(start)),
    ),
    el('div', 'name dim', facts.filter(Boolean).join(' · ')),
    el('div', 'row dim', nameLabel(event)),
  );
  return el('div', 'line row event', image(address('view/event-thumbnail', { id })), text, clipButton);
}

export function createFeed(pick: (event: WatchEvent) => void): Feed {
  const total = el('span', 'dim');
  const list = createList<WatchEvent>({
    label: 'Events',
    layout: lines(68),
    keyOf: ({ event_id: id }) => id,
    render: entry,
    pick,
    empty: () => 'No events.',
    onPage(page): void {
      total.textContent = page.total.toLocaleString('en');
    },
  });
  let shown: string | undefined;
  return {
    element: el('div', 'column grow', el('div', 'head row', el('h2', 'grow', 'Events'), total), list.element),
    show(name): void {
      if (shown !== JSON.stringify({ name }))
        list.load((offset, limit) => get('api/events', { ...name, offset, limit }));
      shown = JSON.stringify({ name });
    },
    reload: list.reload,
  };
}

/** Those that overlap are stacked, as far as there is room. */
export function eventBars(name: Name): Lane<WatchEvent> {
  return {
    load: async (from, to) =>
      (await get<Page<WatchEvent>>('api/events', { ...nameOf(name), from, to, limit: MOST_BARS })).rows.toReversed(),
    paint(context, events, xOf, _width, height): void {
      const reached = Array.from({ length: Math.floor((height - RULER - 2) / (BAR + 2)) }, () => -Infinity);
      for (const { rule, start_time: start, end_time: end } of events) {
        const [left, width] = [xOf(start), Math.max(3, xOf(end) - xOf(start))];
        const free = reached.findIndex((right) => right < left);
        const row = free < 0 ? reached.indexOf(Math.min(...reached)) : free;
        reached[row] = Math.max(reached[row], left + width + 1);
        context.fillStyle = colourOf(rule);
        context.fillRect(left, RULER + 2 + row * (BAR + 2), width, BAR);
      }
    },
  };
}

addStyle(`
  .event > img { width: 58px; height: 58px; flex: none; object-fit: contain; background: black; border-radius: 4px; }
  .event .row { gap: 6px; }
  .clip { color: inherit; border: 1px solid var(--line); border-radius: 8px; padding: 0; }
  .clip video { display: block; width: min(900px, 85vw); max-height: 75vh; background: black; }
  .clip::backdrop { background: #000a; }
`);
