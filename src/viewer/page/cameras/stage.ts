// One stream, large: live, or played back from a time.
import type { Name, Source, Stream, WatchEvent } from '../../shapes.js';
import { get, keyOf, latestOnly, nameOf } from '../parts/client.js';
import { addStyle, button, checkbox, el, fill } from '../parts/dom.js';
import { go } from '../parts/route.js';
import { findStream } from '../parts/stream-list.js';
import { messageOf, nameLabel } from '../parts/text.js';
import { createPlayer } from '../playing/player.js';
import { createScreen, layers } from '../playing/screen.js';
import { createTimeline } from '../playing/timeline.js';
import { eventBars } from './events.js';
import type { Live } from './live.js';
import { createZoneEditor } from './zone-editor.js';

export interface Stage {
  readonly element: HTMLElement;
  readonly editor: HTMLElement;
  /** With no time, live if it is, and otherwise from its start. */
  open(name: Name, time: number | undefined, track: number | undefined): void;
  refresh(): void;
  close(): void;
}

export function createStage(live: Live): Stage {
  const nextOpening = latestOnly();
  let opened: { stream: Stream; source: Source } | undefined;
  let following = false;

  const screen = createScreen();
  const editor = createZoneEditor(screen);
  const timeline = createTimeline<WatchEvent>((time) => play(time, following || undefined));
  const player = createPlayer(screen, timeline.setTime);
  const title = el('b', 'row title');
  const toLive = button('Live', () => follow());
  const toggles = (['masks', 'tracks', 'zones'] as const).map((layer) =>
    checkbox(layer[0].toUpperCase() + layer.slice(1), layers[layer], (checked) => {
      layers[layer] = checked;
      screen.show({});
    }),
  );
  const tools = el(
    'div',
    'tools row',
    button('‹ All', () => go('streams')),
    title,
    toLive,
    el('span', 'grow'),
    ...toggles,
    editor.tools,
  );
  const element = el('section', 'stage column grow', tools, screen.element, player.element, timeline.element);

  function setFollowing(own: boolean): void {
    following = own;
    Object.assign(toLive, { hidden: !opened?.stream.live, ariaPressed: String(own) });
    if (own && opened) live.watch(screen, opened.stream.stream);
    else live.stop(screen);
  }

  function follow(): void {
    player.close();
    screen.show({ note: undefined });
    timeline.setTime(Infinity);
    setFollowing(true);
  }

  /** Without `playing`, it stays as it is. */
  function play(time: number, playing?: boolean, afresh = following): void {
    if (!opened) return;
    const { stream, source } = opened;
    setFollowing(false);
    if (afresh)
      player.open(
        { stream, source, step: (stream.end_time - stream.start_time) / Math.max(1, stream.count - 1) },
        time,
        playing ?? false,
      );
    else player.seek(time, playing);
  }

  async function describe(name: Name, signal: AbortSignal): Promise<NonNullable<typeof opened>> {
    const [stream, source] = await Promise.all([
      findStream('frames', name, signal),
      get<Source>('view/source', nameOf(name), signal),
    ]);
    timeline.element.hidden = stream.end_time <= stream.start_time;
    return { stream, source };
  }

  function close(): void {
    nextOpening();
    opened = undefined;
    player.close();
    setFollowing(false);
    editor.open('', undefined);
    screen.show({ picture: undefined, backdrop: undefined, size: undefined, sights: [], note: undefined });
  }

  async function open(name: Name, time: number | undefined, track: number | undefined): Promise<void> {
    const same = opened !== undefined && keyOf(opened.stream) === keyOf(name);
    if (!same) close();
    const signal = nextOpening();
    fill(title, nameLabel(name));
    screen.show({ track });
    try {
      opened = await describe(name, signal);
      const { stream, source } = opened;
      if (!same) {
        const guessed = source.kind === 'none' && !stream.live;
        editor.open(
          stream.stream,
          source.layout,
          guessed ? 'With no video, the size of the frame is an estimate.' : undefined,
        );
        timeline.open(stream, eventBars(stream));
      }
      // What has only just happened is in no file yet.
      if (stream.live && (time ?? Infinity) >= stream.end_time) follow();
      else play(time ?? stream.start_time, true, following || !same);
    } catch (error) {
      if (!signal.aborted) screen.show({ note: messageOf(error) });
    }
  }

  async function refresh(): Promise<void> {
    const before = opened;
    const now = before && (await describe(before.stream, new AbortController().signal).catch(() => undefined));
    if (!now || opened !== before) return;
    opened = now;
    timeline.extend(now.stream);
    player.extend(now.stream);
    toLive.hidden = !now.stream.live;
    if (following && !now.stream.live) play(now.stream.end_time, false);
  }

  return { element, editor: editor.panel, open, refresh, close };
}

addStyle(`
  .stage .title { max-width: 260px; }
  .stage .timeline { height: 80px; }
  .stage .tools > .row:last-child { margin-left: 12px; }
  .stage .screen { touch-action: none; }
`);
