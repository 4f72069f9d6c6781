// Reaches a time in a video by the quickest way that keeps its frames' numbers true.
import { InputError } from '../../errors.js';
import { frameTimes } from './frame-times.js';
import { decodeWithSound, type SoundedPacket, type SoundOptions } from './sound.js';
import { isRepeatable } from './video.js';

/** A seek aims this many seconds early, since some containers land on the key frame after the target. */
export const SEEK_MARGIN = 15;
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
 * The frames from `start` on, but only if those between the seek and `start` are one for one what the packets promise.
 * Returns whether it gave them all.
 */
async function* decodeBySeek(path: string, start: number, options: SoundOptions): AsyncGenerator<Numbered, boolean> {
  const seek = Math.floor(start - SEEK_MARGIN);
  if (seek < SHORTEST_SEEK || !(await isRepeatable(path))) return false;
  const times = await frameTimes(path, start + SEEK_MARGIN, options);
  if (!times) return false;
  const isAt = (index: number, time: number): boolean => Math.abs(times[index] - time) < 2 / TICKS;
  let first: number | undefined;
  let trusted = false;
  try {
    for await (const frame of decodeAfter(path, seek, options)) {
      first ??= times.findIndex((_, index) => isAt(index, frame.time));
      const index = first + frame.index;
      if (!trusted && !isAt(index, frame.time)) return false;
      if (frame.time < start) continue;
      if (frame.index === 0) return false;
      trusted = true;
      yield { ...frame, index };
    }
    return trusted;
  } catch (error) {
    // A decoder may complain of the seek itself, so only a reading from the start can call the file damaged.
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** The frames from `start` seconds on, and perhaps some before. Unless they are `numbered`, their numbers mean nothing. */
export async function* decodeFrom(
  path: string,
  start: number,
  numbered: boolean,
  options: SoundOptions,
): AsyncGenerator<Numbered> {
  if (!numbered) return yield* decodeAfter(path, Math.max(0, start - SEEK_MARGIN), options);
  let given = -1;
  const sought = decodeBySeek(path, start, options);
  try {
    let next = await sought.next();
    for (; !next.done; next = await sought.next()) {
      given = next.value.index;
      yield next.value;
    }
    if (next.value || options.signal?.aborted) return;
  } finally {
    await sought.return(false);
  }
  for await (const frame of decodeAfter(path, 0, options)) if (frame.index > given) yield frame;
}
