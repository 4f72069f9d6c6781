// Plays a stream on its own clock. The server makes short clips of it on demand, so a seek into a day's recording
// costs the same as into a minute's, whatever its format.
import type { Name } from '../../shapes.js';
import { ask, latestOnly, nameOf } from '../parts/client.js';
import { el } from '../parts/dom.js';
import { messageOf } from '../parts/text.js';

const PIECE_SECONDS = 6;
/** The server's clips have this rate, and each of their frames is the input's nearest. */
const CLIP_FPS = 30;

export interface Reel {
  seek(time: number): void;
  setPlaying(playing: boolean): void;
  setMuted?(muted: boolean): void;
  close(): void;
}

export interface Audience {
  /** The picture is of the input's last frame before `until`. */
  frame(picture: CanvasImageSource | undefined, time: number, until: number): void;
  ended(): void;
  note(note: string | undefined): void;
}

/** Not every ffmpeg writes H.264, and not every browser reads it. */
const types = el('video').canPlayType('video/mp4; codecs="avc1.42E01E, mp4a.40.2"') ? ['mp4', 'webm'] : ['webm'];

function loaded(blob: Blob): Promise<HTMLVideoElement> {
  const video = Object.assign(el('video'), { playsInline: true, muted: true, preload: 'auto' });
  return new Promise((resolve, reject) => {
    video.onloadeddata = () => resolve(video);
    video.onerror = () => {
      URL.revokeObjectURL(video.src);
      reject(new Error('the input has no video here'));
    };
    video.src = URL.createObjectURL(blob);
  });
}

async function fetchPiece(name: Name, number: number, signal: AbortSignal): Promise<HTMLVideoElement> {
  let failure: unknown;
  for (const type of types) {
    try {
      const span = { from: number * PIECE_SECONDS, to: (number + 1) * PIECE_SECONDS };
      return await loaded(await (await ask('api/clip', { ...nameOf(name), ...span, type }, { signal })).blob());
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
}

function release(video: HTMLVideoElement): void {
  URL.revokeObjectURL(video.src);
  video.removeAttribute('src');
  video.load();
}

/** `holder` keeps the video in the page, where a browser does not put off decoding it. */
export function videoReel(name: Name, end: () => number, holder: HTMLElement, audience: Audience): Reel {
  const pieces = new Map<number, { readonly video: Promise<HTMLVideoElement>; readonly wanted: AbortController }>();
  const nextSeek = latestOnly();
  const state = { playing: false, muted: true };
  let current: HTMLVideoElement | undefined;

  function pieceAt(number: number): Promise<HTMLVideoElement> {
    const wanted = new AbortController();
    const piece = pieces.get(number) ?? { video: fetchPiece(name, number, wanted.signal), wanted };
    pieces.set(number, piece);
    return piece.video;
  }

  function keepOnly(...numbers: number[]): void {
    for (const [number, { video, wanted }] of pieces) {
      if (numbers.includes(number)) continue;
      wanted.abort();
      video.then(release, () => undefined);
      pieces.delete(number);
    }
  }

  function follow(video: HTMLVideoElement, number: number, signal: AbortSignal): void {
    const start = number * PIECE_SECONDS;
    const report = (own: number): void => {
      if (!signal.aborted && !video.seeking) audience.frame(video, start + own, start + own + 0.5 / CLIP_FPS);
    };
    const onFrame: VideoFrameRequestCallback = (_, { mediaTime }) => {
      report(mediaTime);
      if (!signal.aborted) video.requestVideoFrameCallback(onFrame);
    };
    video.requestVideoFrameCallback(onFrame);
    video.onseeked = () => report(Math.floor(video.currentTime * CLIP_FPS) / CLIP_FPS);
    video.onended = () => {
      if (signal.aborted) return;
      if (state.playing && start + PIECE_SECONDS < end()) void seek(start + PIECE_SECONDS);
      else audience.ended();
    };
  }

  function apply(): void {
    if (!current) return;
    current.muted = state.muted;
    // It is refused only if it is paused again first.
    if (state.playing) current.play().catch(() => undefined);
    else current.pause();
  }

  async function seek(time: number): Promise<void> {
    const signal = nextSeek();
    const frame = Math.round(time * CLIP_FPS);
    const number = Math.floor(frame / CLIP_FPS / PIECE_SECONDS);
    const waiting = setTimeout(() => signal.aborted || audience.note('Loading…'), 300);
    current?.pause();
    current = undefined;
    try {
      const video = await pieceAt(number);
      if (signal.aborted) return;
      current = video;
      holder.replaceChildren(video);
      follow(video, number, signal);
      video.currentTime = (frame + 0.5) / CLIP_FPS - number * PIECE_SECONDS;
      apply();
      audience.note(undefined);
      keepOnly(number - 1, number, number + 1);
      if ((number + 1) * PIECE_SECONDS < end()) pieceAt(number + 1).catch(() => pieces.delete(number + 1));
    } catch (error) {
      pieces.delete(number);
      if (signal.aborted) return;
      audience.note(messageOf(error));
      audience.ended();
    } finally {
      clearTimeout(waiting);
    }
  }

  return {
    seek(time): void {
      // A piece that is still being made for another place would keep this one waiting.
      const number = Math.floor(time / PIECE_SECONDS);
      keepOnly(number - 1, number, number + 1);
      void seek(time);
    },
    setPlaying(playing): void {
      state.playing = playing;
      apply();
    },
    setMuted(muted): void {
      state.muted = muted;
      apply();
    },
    close(): void {
      nextSeek();
      keepOnly();
      holder.replaceChildren();
    },
  };
}

/** For a stream with no input: only the time moves. */
export function blankReel(end: () => number, audience: Audience): Reel {
  let time = 0;
  let timer: number | undefined;
  const report = (): void => audience.frame(undefined, time, time + 1e-6);
  function setPlaying(playing: boolean): void {
    clearInterval(timer);
    let before = performance.now();
    const tick = (): void => {
      [time, before] = [Math.min(end(), time + (performance.now() - before) / 1000), performance.now()];
      report();
      if (time >= end()) audience.ended();
    };
    timer = playing ? window.setInterval(tick, 1000 / CLIP_FPS) : undefined;
  }
  return {
    seek(to): void {
      time = to;
      report();
    },
    setPlaying,
    close: () => setPlaying(false),
  };
}
