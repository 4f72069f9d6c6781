// An event from its opening to its close.
import { createHash } from 'node:crypto';
import type { Picture } from '../methods/picture/frame.js';
import { jpegOf } from '../methods/picture/jpeg.js';
import { previewOf } from '../methods/picture/preview.js';
import type { Instant, View, WatchEvent } from './watched.js';

const ID_LENGTH = 20;

/** Just after a frame. */
export const endOf = ({ frame, seconds }: View): Instant => ({ index: frame.index + 1, time: frame.time + seconds });

/** Its id follows from what it is, so a frame that is replayed gives the same one. `stream` must name the epoch too. */
export function openEvent(
  stream: string,
  what: Pick<WatchEvent, 'rule' | 'kind' | 'track' | 'score'>,
  start: Instant,
  end: Instant,
  picture: Picture,
): WatchEvent {
  const identity = JSON.stringify([stream, what.rule, what.kind, what.track, start.index, start.timestamp]);
  return {
    id: createHash('sha256').update(identity).digest('hex').slice(0, ID_LENGTH),
    phase: 'open',
    ...what,
    startFrame: start.index,
    endFrame: end.index,
    startTime: start.time,
    endTime: end.time,
    timestamp: start.timestamp,
    thumbnail: jpegOf(previewOf(picture)),
    signal: new Float32Array(0),
  };
}

export function closeEvent(event: WatchEvent, end: Instant, more: Partial<WatchEvent> = {}): WatchEvent {
  return { ...event, phase: 'close', endFrame: end.index, endTime: end.time, ...more };
}
