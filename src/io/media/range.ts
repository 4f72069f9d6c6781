// Reaches a time in a video by the quickest way that keeps its frames' numbers true.
import { frameTimes } from './frame-times.js';
import { decodeWithSound, type SoundedPacket, type SoundOptions } from './sound.js';
import { isRepeatable } from './video.js';

/** A seek aims this many seconds early, since some containers land on the key frame after the target. */
const SEEK_MARGIN = 15;
/** Below this, listing the packets and starting ffmpeg again costs about what it saves. */
const SHORTEST_SEEK = 15;
/** Times come from ffmpeg in microseconds. */
const TICKS = 1e6;

type Numbered = SoundedPacket & { readonly index: number };

async function* decodeAfter(path: string, seek: number, options: SoundOptions): AsyncGenerator<Numbered> {
  let index = 0;
  for await (const packet of decodeWithSound(path, { ...options, seek }))
    yield { ...packet, time: Math.round((seek + packet.time) * TICKS) / TICKS, index: index++ };
}

/**
 * The frames from `start` seconds on, and some before. Unless they are `numbered`, their numbers mean nothing. A seek is
 * trusted only if the frames between it and `start` are one for one those that the packets promise.
 */
export async function* decodeFrom(
  path: string,
  start: number,
  numbered: boolean,
  options: SoundOptions,
): AsyncGenerator<Numbered> {
  if (!numbered) return yield* decodeAfter(path, Math.max(0, start - SEEK_MARGIN), options);
  const seek = Math.floor(start - SEEK_MARGIN);
  const times =
    seek >= SHORTEST_SEEK && (await isRepeatable(path)) && (await frameTimes(path, start + SEEK_MARGIN, options));
  if (times) {
    const isAt = (index: number, time: number): boolean => Math.abs(times[index] - time) < 2 / TICKS;
    let first: number | undefined;
    let trusted = false;
    for await (const frame of decodeAfter(path, seek, options)) {
      first ??= times.findIndex((_, index) => isAt(index, frame.time));
      const index = first + frame.index;
      if (!trusted && !isAt(index, frame.time)) break;
      trusted ||= frame.time >= start && frame.index > 0;
      if (trusted) yield { ...frame, index };
      else if (frame.time >= start) break;
    }
    if (trusted) return;
  }
  yield* decodeAfter(path, 0, options);
}
