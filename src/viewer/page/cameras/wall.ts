// Every stream as a tile: moving if a pipeline is reading it, and otherwise one frame of it.
import type { Sight, Source, Stream } from '../../shapes.js';
import { address, get, keyOf, nameOf } from '../parts/client.js';
import { el } from '../parts/dom.js';
import { createList, type List } from '../parts/list.js';
import { streamFilter } from '../parts/stream-list.js';
import { clock, counted, messageOf, nameLabel, timeOfDay } from '../parts/text.js';
import { loadPicture } from '../playing/player.js';
import { createScreen, type Screen } from '../playing/screen.js';
import type { Live } from './live.js';

const NARROWEST = 280;
const SHAPE = 1.5;
const CAPTION = 30;
const POSTER = { side: 960, seconds: 0.5 };

/** As large as they can be with all in sight. */
function layout(width: number, height: number, total: number): { columns: number; cellHeight: number } {
  const heightOf = (columns: number): number => Math.min(height, Math.round(width / columns / SHAPE) + CAPTION);
  let columns = 1;
  while (Math.ceil(total / columns) * heightOf(columns) > height && width / (columns + 1) >= NARROWEST) columns++;
  return { columns, cellHeight: heightOf(columns) };
}

/** A camera's latest frame, or the middle of a recording. */
async function showPoster(screen: Screen, stream: Stream, source: Source): Promise<void> {
  const { start_time: start, end_time: end, timestamp } = stream;
  const until = timestamp ? end : (start + end) / 2;
  const sights = await get<Sight[]>('view/sights', {
    ...nameOf(stream),
    from: until - POSTER.seconds,
    seconds: POSTER.seconds + 1e-6,
  });
  const time = sights.at(-1)?.time ?? until;
  const picture =
    source.kind === 'none'
      ? undefined
      : await loadPicture(address('api/frame', { ...nameOf(stream), time, side: POSTER.side }));
  screen.show({ picture, size: source.size, sights, note: picture ? undefined : 'No video' });
}

export function createWall(live: Live, pick: (stream: Stream) => void): Pick<List<Stream>, 'element' | 'reload'> {
  // In turn, so that the tiles that a quick scroll passes over start no decoder.
  let turn: Promise<unknown> = Promise.resolve();

  async function dress(screen: Screen, stream: Stream): Promise<void> {
    if (!screen.element.isConnected) return;
    const source = await get<Source>('view/source', nameOf(stream));
    screen.show({ layout: source.layout });
    if (!stream.live) await showPoster(screen, stream, source);
  }

  function tile(stream: Stream): HTMLElement {
    const screen = createScreen();
    if (stream.live) live.watch(screen, stream.stream);
    turn = turn.then(() => dress(screen, stream)).catch((error: unknown) => screen.show({ note: messageOf(error) }));
    const length = stream.end_time - stream.start_time;
    const facts = stream.live ? [] : [stream.timestamp && timeOfDay(stream.timestamp), length > 0 && clock(length, 0)];
    const caption = el(
      'div',
      'row',
      nameLabel(stream),
      el('span', 'grow'),
      el('span', 'dim fixed', facts.filter(Boolean).join(' · ')),
    );
    return el('div', 'card', screen.element, stream.live && el('span', 'badge live', 'LIVE'), caption);
  }

  const total = el('b', 'grow');
  const list = createList<Stream>({
    label: 'Streams',
    layout,
    keyOf,
    looksOf: (stream) => `${stream.live || stream.end_time} ${keyOf(stream)}`,
    render: tile,
    pick,
    empty: () => 'There are no streams here yet.',
    onPage(page): void {
      total.textContent = counted(page.total, 'stream');
    },
  });
  const tools = el('div', 'tools row', total, streamFilter('frames', list));
  return { element: el('section', 'column grow', tools, list.element), reload: list.reload };
}
