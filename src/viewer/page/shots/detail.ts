// The chosen shot: its picture playing, its concepts, and its place on its stream's timeline.
import type { Page, Shot, Source, Stream } from '../../shapes.js';
import { address, get, keyOf, latestOnly, nameOf } from '../parts/client.js';
import { addStyle, bar, button, el, fill } from '../parts/dom.js';
import { findStream } from '../parts/stream-list.js';
import { clock, legible, messageOf, timeOfDay } from '../parts/text.js';
import { colourOf } from '../parts/theme.js';
import { createPlayer, loadPicture } from '../playing/player.js';
import { createScreen } from '../playing/screen.js';
import { createTimeline } from '../playing/timeline.js';
import { filmstrip, shotKey, thumbnailOf } from './filmstrip.js';

const CONCEPTS_SHOWN = 8;
/** About so many shots are on the timeline at first. */
const NEIGHBOURS = 16;
const LONGEST_CLIP_SECONDS = 300;

interface Scored {
  readonly concept: string;
  readonly score: number;
  readonly track: number | null;
}

export interface DetailActions {
  like(shot: Shot): void;
  concept(concept: string): void;
  /** Another shot was chosen on the timeline. */
  moved(shot: Shot): void;
}

export interface Detail {
  readonly element: HTMLElement;
  readonly timeline: HTMLElement;
  open(shot: Shot, playing: boolean): void;
  /** By its key. */
  chosen(): string | undefined;
  refresh(): void;
  pause(): void;
}

function factsOf(shot: Shot): HTMLElement[] {
  const { stream, epoch, start_time: start, end_time: end, start_frame: first, end_frame: after, timestamp } = shot;
  const facts = [
    end > start && `${clock(start)} to ${clock(end)}`,
    after > 1 && `frames ${first} to ${after - 1}`,
    epoch > 0 && `epoch ${epoch}`,
    timestamp && timeOfDay(timestamp),
  ];
  return [el('bdi', 'path', legible(stream)), el('div', 'dim', facts.filter(Boolean).join(' · '))];
}

async function conceptRows(shot: Shot, signal: AbortSignal, search: (concept: string) => void): Promise<HTMLElement[]> {
  const query = { ...nameOf(shot), frame: shot.start_frame, limit: 10_000 };
  const { rows } = await get<Page<Scored>>('api/tables/concepts', query, signal);
  const scores = new Map(rows.filter(({ track }) => track === null).map(({ concept, score }) => [concept, score]));
  return [...scores]
    .sort((a, b) => b[1] - a[1])
    .slice(0, CONCEPTS_SHOWN)
    .map(([concept, score]) => {
      const parts = [
        el('span', 'name', legible(concept)),
        bar(score, colourOf(concept)),
        el('span', 'dim', score.toFixed(2)),
      ];
      return Object.assign(el('button', 'scored', ...parts), {
        onclick: () => search(concept),
        title: 'Search for this concept',
      });
    });
}

export function createDetail(actions: DetailActions): Detail {
  const nextOpening = latestOnly();
  let shot: Shot | undefined;
  let opened: { stream: Stream; source: Source } | undefined;
  let now = 0;

  const screen = createScreen();
  const timeline = createTimeline<Shot>((time, shots) => {
    const under = shots.findLast(({ start_time: start }) => start <= time);
    if (!under) return;
    void open(under, undefined, Math.min(time, under.end_time));
    actions.moved(under);
  });
  const player = createPlayer(screen, (time) => {
    now = time;
    timeline.setTime(time);
  });
  const facts = el('div', 'head column');
  const concepts = el('div', 'head column');
  const save = Object.assign(el('a', 'button', 'Save clip'), { download: 'shot.mp4' });
  const like = button('More like this', () => shot && actions.like(shot));
  like.className = 'main';
  const body = el('div', 'column', screen.element, player.element, facts, el('div', 'tools row', like, save), concepts);
  const element = el('aside', 'detail panel column', el('p', 'empty', 'Choose a shot to play it.'));
  timeline.element.hidden = true;

  function showThumbnail(own: Shot, signal: AbortSignal): void {
    const before = now;
    loadPicture(thumbnailOf(own)).then(
      (picture) => {
        const size = { width: picture.naturalWidth, height: picture.naturalHeight };
        if (!signal.aborted && (opened?.source.kind === 'none' || (!opened && now === before)))
          screen.show({ picture, size });
      },
      () => undefined,
    );
  }

  async function openStream(own: Shot, signal: AbortSignal, time: number, playing: boolean): Promise<void> {
    const [stream, source] = await Promise.all([
      findStream('shots', own, signal),
      get<Source>('view/source', nameOf(own), signal),
    ]);
    opened = { stream, source };
    const length = Math.max(
      (NEIGHBOURS * (stream.end_time - stream.start_time)) / stream.count,
      2 * (own.end_time - own.start_time),
    );
    const middle = (own.start_time + own.end_time) / 2;
    timeline.element.hidden = stream.end_time <= stream.start_time;
    timeline.open(
      stream,
      filmstrip(stream, () => shot, timeline.repaint),
      { start_time: middle - length / 2, end_time: middle + length / 2 },
    );
    player.open(
      { stream, source, step: (own.end_time - own.start_time) / (own.end_frame - own.start_frame) },
      time,
      playing,
    );
  }

  async function open(own: Shot, playing: boolean | undefined, time = own.start_time): Promise<void> {
    const signal = nextOpening();
    shot = own;
    if (!body.isConnected) fill(element, body);
    fill(facts, ...factsOf(own));
    conceptRows(own, signal, actions.concept).then(
      (rows) => fill(concepts, ...rows),
      () => undefined,
    );
    if (opened && keyOf(opened.stream) === keyOf(own)) {
      timeline.reveal(time);
      player.seek(time, playing);
    } else {
      opened = undefined;
      player.close();
      screen.show({ picture: undefined, note: undefined });
    }
    showThumbnail(own, signal);
    try {
      if (!opened) await openStream(own, signal, time, playing ?? false);
    } catch (error) {
      if (!signal.aborted) screen.show({ note: messageOf(error) });
    }
    const span = { from: own.start_time, to: Math.min(own.end_time, own.start_time + LONGEST_CLIP_SECONDS - 1) };
    if (!signal.aborted)
      Object.assign(save, {
        href: address('api/clip', { ...nameOf(own), ...span }),
        hidden: opened?.source.kind !== 'video' || span.to <= span.from,
      });
  }

  return {
    element,
    timeline: timeline.element,
    open: (own, playing) => void open(own, playing),
    chosen: () => shot && shotKey(shot),
    async refresh(): Promise<void> {
      const before = opened;
      const stream = before && (await findStream('shots', before.stream).catch(() => undefined));
      if (!stream || opened !== before) return;
      timeline.extend(stream);
      player.extend(stream);
    },
    pause: () => player.seek(now, false),
  };
}

addStyle(`
  .detail { border-left: 1px solid var(--line); overflow: hidden auto; }
  .detail > div { flex: none; }
  .detail .screen { flex: none; aspect-ratio: 16 / 10; }
  .path { overflow-wrap: anywhere; max-height: 6em; overflow: hidden auto; font-weight: 600; }
  button.scored { display: grid; grid-template-columns: 38% 1fr 32px; gap: 8px; align-items: center; text-align: left;
    background: none; border: none; padding: 3px 4px; margin: 0 -4px; }
  button.scored:hover { background: var(--raised); }
`);
