// Reads a camera for as long as it is wanted: through stalls, lost connections and a reader that can't keep up.
import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf } from '../../errors.js';
import type { Frame } from '../../methods/picture/frame.js';
import type { Patience } from './inputs.js';
import type { VideoOptions } from './video.js';

const BACK_OFF_MS = { first: 250, longest: 5000 };
/** A connection also has to be made, and to wait for a key frame. */
const CONNECTING_SECONDS = 5;
/** How much slower than ours a camera's clock may run. */
const CLOCK_DRIFT = 0.002;
const REPORT_MS = 60_000;

/** One connection. It calls `onDuration` if it finds a recording there, and not a camera. */
type Connect<Item> = (options: Pick<VideoOptions, 'signal' | 'live' | 'onDuration'>) => AsyncGenerator<Item>;

export interface LiveOptions {
  readonly signal?: AbortSignal;
  /** A live source was lost, or is back. */
  onOutage?(reason: string): void;
  onDropped?(warning: string): void;
}

interface Arrival<Item> {
  readonly frame: Item;
  /** The first of its connection. */
  readonly first: boolean;
  readonly recorded: boolean;
}

const clockText = (): string => `${new Date().toISOString().slice(0, 19)}Z`;

/** All that each connection gives. An outage is reported when it begins, and again with its length when it ends. */
export async function* persistently<Item>(
  connect: Connect<Item>,
  stallSeconds: number,
  { signal, onOutage }: LiveOptions,
): AsyncGenerator<Arrival<Item>> {
  let lastAt = Date.now();
  let down = false;
  let recorded = false;
  for (let failures = 0; !signal?.aborted; failures++) {
    const attempt = new AbortController();
    const abort = (): void => attempt.abort();
    signal?.addEventListener('abort', abort);
    const onDuration = (): void => {
      recorded = true;
    };
    const frames = connect({ signal: attempt.signal, live: true, onDuration });
    let cause = 'it ended';
    try {
      for (let first = true; ; first = false) {
        // The timer runs only while we wait, so a slow reader is not taken for a silent camera.
        const timer = setTimeout(abort, 1000 * (stallSeconds + (first ? CONNECTING_SECONDS : 0)));
        const next = await frames.next().finally(() => clearTimeout(timer));
        if (next.done) break;
        if (down)
          onOutage?.(`it is back at ${clockText()}, after a gap of ${((Date.now() - lastAt) / 1000).toFixed(1)} s`);
        [down, lastAt, failures] = [false, Date.now(), first ? failures : 0];
        yield { frame: next.value, first, recorded };
      }
      if (attempt.signal.aborted) cause = 'it went silent';
    } catch (error) {
      if (recorded) throw error;
      cause = causeOf(error);
    } finally {
      signal?.removeEventListener('abort', abort);
      await frames.return(undefined);
    }
    if (signal?.aborted || (recorded && !attempt.signal.aborted)) return;
    if (recorded) throw new Error(cause);
    if (!down) onOutage?.(`no frames at ${clockText()} (${cause}); connecting again until it is back`);
    down = true;
    const pause = Math.min(BACK_OFF_MS.longest, BACK_OFF_MS.first * 2 ** failures) * (0.75 + Math.random() / 4);
    await sleep(pause, undefined, { signal }).catch(() => undefined);
  }
}

/**
 * Frames are numbered and timed on through outages, and get the time of day. Those that have waited too long are
 * dropped, and their numbers are left unused.
 */
export async function* readLive<Item extends Pick<Frame, 'index' | 'time' | 'timestamp'>>(
  connect: Connect<Item>,
  { stallSeconds, maxDelaySeconds }: Patience,
  options: LiveOptions,
): AsyncGenerator<Item> {
  let index = 0;
  let last: { time: number; timestamp: number } | undefined;
  // Added to a connection's own times: `base` gives the stream's, and `origin` the wall clock's if nothing had waited.
  let base = 0;
  let origin = 0;
  let keptAt = 0;
  let dropped = 0;
  let reportedAt = 0;
  function report(): void {
    if (dropped > 0) options.onDropped?.(`${dropped} of the first ${index} frames were dropped to keep up`);
    reportedAt = Date.now();
  }
  try {
    for await (const { frame, first, recorded } of persistently(connect, stallSeconds, options)) {
      if (recorded) {
        yield frame;
        continue;
      }
      const now = Date.now();
      const step = frame.time + base - (last?.time ?? 0);
      if (first || step < 0) {
        base = (last ? last.time + Math.max(1, now - last.timestamp) / 1000 : 0) - frame.time;
        [origin, keptAt] = [Infinity, now];
      }
      origin = Math.min(origin + 1000 * CLOCK_DRIFT * Math.max(0, step), now - 1000 * frame.time);
      // Dropping is quick. If it has not helped for this long, the delay is the network's, and is there to stay.
      if (now - keptAt > 2000 * maxDelaySeconds + 1000 * stallSeconds) origin = now - 1000 * frame.time;
      const timestamp = Math.round(origin + 1000 * frame.time);
      last = { time: frame.time + base, timestamp: Math.max(timestamp, last?.timestamp ?? 0) };
      const own = index++;
      if (now - timestamp > 1000 * maxDelaySeconds) {
        dropped++;
        if (now - reportedAt > REPORT_MS) report();
        continue;
      }
      yield { ...frame, ...last, index: own };
      keptAt = Date.now();
    }
  } finally {
    report();
  }
}
