// A value too large for one message goes as several in a row, each with the header `chunk`, such as "2/5".
import { slicesOf } from '../media/byte-reader.js';
import { MAX_VALUE_BYTES } from './headers.js';
import type { Outgoing } from './producer.js';

export interface ChunkPlace {
  /** From 1. */
  readonly number: number;
  readonly count: number;
}

/** Undefined if the header is not well formed. */
export function parseChunk(text: string): ChunkPlace | undefined {
  const [number, count] = /^(\d{1,6})\/(\d{1,6})$/.exec(text.trim())?.slice(1).map(Number) ?? [];
  return number >= 1 && number <= count ? { number, count } : undefined;
}

/** Only the first chunk has the message's other headers. */
export function inChunks(message: Outgoing): Outgoing[] {
  const { key, value, headers = {} } = message;
  const room = MAX_VALUE_BYTES - Buffer.byteLength(key + Object.entries(headers).flat().join(''));
  if (!value || value.length <= room) return [message];
  const first = Math.max(1, room);
  const slices = [
    value.subarray(0, first),
    ...slicesOf(value.subarray(first), MAX_VALUE_BYTES - Buffer.byteLength(key)),
  ];
  return slices.map((slice, i) => ({
    ...message,
    value: slice,
    headers: { ...(i === 0 && headers), chunk: `${i + 1}/${slices.length}` },
  }));
}
