// Streams with their masks, tracks and events. The address has `stream` and `epoch` for one of them, `time` and `track`.
import { nameOf, repeatWhileShown } from '../parts/client.js';
import { addStyle, el, fill } from '../parts/dom.js';
import { currentRoute, go, nameIn, type Place, type View } from '../parts/route.js';
import { createFeed } from './events.js';
import { createLive } from './live.js';
import { createStage } from './stage.js';
import { createWall } from './wall.js';

const LIVE_REFRESH_MS = 1000;
/** An event is played from a little before it. */
const LEAD_SECONDS = 1;

export function streamsView(isRunning: () => boolean): View {
  const element = el('main', 'streams');
  const live = createLive(element);
  const wall = createWall(live, (stream) => go('streams', nameOf(stream)));
  const stage = createStage(live);
  const feed = createFeed((event) => {
    const time = Math.max(0, event.start_time - LEAD_SECONDS).toFixed(3);
    const place = { ...nameOf(event), time, track: event.track ?? undefined };
    if (go('streams', place) === 'already there') show(currentRoute().place);
  });
  fill(element, wall.element, stage.element, el('aside', 'panel column', stage.editor, feed.element));

  function show(place: Place): void {
    const name = nameIn(place);
    [wall.element.hidden, stage.element.hidden] = [name !== undefined, name === undefined];
    const [time, track] = [place.time, place.track].map((own) => (own === undefined ? own : Number(own) || 0));
    if (name) stage.open(name, time, track);
    else stage.close();
    feed.show(name);
  }

  function refresh(): void {
    for (const list of [wall, feed]) list.reload();
    stage.refresh();
  }

  // A running pipeline's streams and events change before its files do.
  repeatWhileShown(element, LIVE_REFRESH_MS, async () => isRunning() && refresh());
  return { element, show, refresh, hide: stage.close };
}

addStyle(`
  .streams { display: grid; grid-template: 1fr / 1fr clamp(240px, 26vw, 400px); }
  .streams > aside { border-left: 1px solid var(--line); }
  .streams .card > .row { height: 24px; }
`);
