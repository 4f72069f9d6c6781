// Decides each message's epoch, number and time. It looks only at the messages, so a replay decides the same.
import type { Numbering } from '../../io/checkpoint-format.js';

/** A lower number is a message sent again, not a restart, if its timestamp is also lower, by at most this. */
const LONGEST_RESEND_MS = 60_000;

export interface Arrival {
  readonly index?: number;
  readonly time?: number;
  /** A radar strip's first row. Strips are put in order by their rows, in the pipeline. */
  readonly row?: number;
  readonly timestamp?: number;
}

export type Verdict = 'next' | 'repeat' | 'restart';

export function verdictOn({ index, row, timestamp = 0 }: Arrival, last: Numbering | undefined): Verdict {
  if (!last) return 'restart';
  if (row !== undefined) {
    if (last.ended) return row > 0 && row === last.first ? 'repeat' : 'restart';
    return row === 0 && last.first > 0 ? 'restart' : 'next';
  }
  if (index === undefined || index > last.index) return last.ended ? 'restart' : 'next';
  const age = last.timestamp - timestamp;
  if ((age > 0 && age <= LONGEST_RESEND_MS) || (age === 0 && index === last.first && index > 0)) return 'repeat';
  return !last.ended && (index === last.first || index === last.index) ? 'repeat' : 'restart';
}

export function nextEpoch({ timestamp = 0 }: Arrival, last: Numbering | undefined): Numbering {
  const counts = { first: -1, index: -1, time: 0, step: 0, reached: 0, dropped: 0 };
  return { epoch: (last?.epoch ?? -1) + 1, origin: timestamp, timestamp, ...counts, ended: false, skip: last?.skip };
}

/** The number and time of a message's first frame. Video with no `time` header goes on at its own pace, unless some was dropped. */
export function placeOf(
  { index, time, timestamp = 0 }: Arrival,
  last: Numbering,
  video: boolean,
): { index: number; time: number } {
  const byTimestamp = Math.max(last.time, (timestamp - last.origin) / 1000);
  const unbroken = video && last.step > 0 && last.dropped === 0 && byTimestamp - last.time < LONGEST_RESEND_MS / 1000;
  return {
    index: index ?? last.index + 1 + last.dropped,
    time: time ?? (unbroken ? last.time + last.step : byTimestamp),
  };
}
