// Plays a stored stream on a screen: its input where that is at hand, and its masks and tracks in any case.
import type { Source, Stream } from '../../shapes.js';
import { address, latestOnly, nameOf } from '../parts/client.js';
import { addStyle, button, el, isTyping } from '../parts/dom.js';
import { clock, messageOf } from '../parts/text.js';
import { type Audience, blankReel, type Reel, videoReel } from './reel.js';
import type { Screen } from './screen.js';
import { type StoredSights, storedSights } from './stored-sights.js';

export interface Programme {
  readonly stream: Stream;
  readonly source: Source;
  /** From one frame to the next. */
  readonly step: number;
}

export interface Player {
  /** Its controls. */
  readonly element: HTMLElement;
  open(programme: Programme, time: number, playing: boolean): void;
  seek(time: number, playing?: boolean): void;
  /** The same stream, which has grown. */
  extend(stream: Stream): void;
  close(): void;
}

export async function loadPicture(src: string): Promise<HTMLImageElement> {
  const picture = Object.assign(el('img'), { src });
  await picture.decode();
  return picture;
}

export function createPlayer(screen: Screen, onTime: (time: number) => void): Player {
  const nextOpening = latestOnly();
  const state = { time: 0, until: 0, playing: false, muted: true };
  let programme: Programme | undefined;
  let reel: Reel | undefined;
  let sights: StoredSights | undefined;

  const holder = el('div', 'holder');
  const readout = el('span', 'dim grow');
  const play = button('Play', () => toggle(), 'Space');
  const sound = button('Sound', () => setMuted(!state.muted));
  const steps = [button('‹', () => stepBy(-1), 'One frame back (,)'), button('›', () => stepBy(1), 'One frame on (.)')];
  const element = el('div', 'transport tools row', play, ...steps, readout, sound, holder);
  const end = (): number => programme?.stream.end_time ?? 0;

  function setPlaying(playing: boolean): void {
    state.playing = playing;
    play.textContent = playing ? 'Pause' : 'Play';
    reel?.setPlaying(playing);
  }

  function setMuted(muted: boolean): void {
    state.muted = muted;
    sound.ariaPressed = String(!muted);
    reel?.setMuted?.(muted);
  }

  function seek(time: number, playing = state.playing): void {
    if (!programme) return;
    const { stream, step } = programme;
    // A shot ends after its last frame.
    const last = stream.kind === 'shots' ? end() - step : end();
    state.time = Math.max(stream.start_time, Math.min(time, last));
    onTime(state.time);
    reel?.seek(state.time);
    setPlaying(playing);
  }

  function toggle(): void {
    if (!programme || !reel) return;
    if (!state.playing && state.time >= end() - 2 * programme.step) seek(programme.stream.start_time, true);
    else setPlaying(!state.playing);
  }

  function stepBy(frames: number): void {
    const step = Math.max(programme?.step ?? 0, 1 / 30);
    seek((Math.round(state.time / step) + frames) * step, false);
  }

  const showSights = (): void => screen.show({ sights: sights?.before(state.until) });

  const audience: Audience = {
    frame(picture, time, until): void {
      Object.assign(state, { time, until });
      // The input may go on beyond its results.
      if (time >= end() && state.playing) setPlaying(false);
      readout.textContent = `${clock(Math.min(time, end()))} / ${clock(end())}`;
      screen.show({ picture });
      showSights();
      onTime(time);
    },
    ended: () => setPlaying(false),
    note: (note) => screen.show({ note }),
  };

  function close(): void {
    nextOpening();
    reel?.close();
    [programme, reel, sights, element.hidden] = [undefined, undefined, undefined, true];
  }

  function open(own: Programme, time: number, playing: boolean): void {
    close();
    const signal = nextOpening();
    const { stream, source } = own;
    programme = own;
    sights = stream.kind === 'frames' ? storedSights(stream, () => signal.aborted || showSights()) : undefined;
    screen.show({ note: source.reason && `No video: ${source.reason}.`, ...(source.size && { size: source.size }) });
    // Some kinds of image are read as videos of one frame.
    const kind = source.kind === 'video' && !stream.live && stream.end_time === 0 ? 'still' : source.kind;
    if (kind === 'video') reel = videoReel(stream, end, holder, audience);
    else if (kind === 'none' && sights) reel = blankReel(end, audience);
    else if (kind === 'still')
      loadPicture(address('api/frame', nameOf(stream))).then(
        (picture) => signal.aborted || audience.frame(picture, 0, 1),
        (error: unknown) => signal.aborted || audience.note(messageOf(error)),
      );
    element.hidden = !reel;
    sound.hidden = source.kind !== 'video';
    setMuted(state.muted);
    seek(time, playing);
  }

  addEventListener('keydown', (event) => {
    const action = { ' ': toggle, ',': () => stepBy(-1), '.': () => stepBy(1) }[event.key];
    const pressesButton = event.key === ' ' && event.target instanceof HTMLButtonElement;
    if (!action || isTyping(event) || pressesButton || element.getClientRects().length === 0) return;
    event.preventDefault();
    action();
  });
  element.hidden = true;

  return {
    element,
    open,
    seek,
    extend(stream): void {
      if (programme) programme = { ...programme, stream };
      sights?.refresh();
      if (sights) showSights();
    },
    close,
  };
}

addStyle(`
  .transport { position: relative; }
  .transport > button:first-child { width: 60px; }
  .holder, .holder video { position: absolute; width: 2px; height: 2px; opacity: .01; pointer-events: none; }
`);
