// Short pieces of video in messages: MPEG-TS or fragmented MP4.
import { InputError } from '../../errors.js';
import { boxesIn, timingOf } from './fragments.js';
import { decodeWithSound, type SoundOptions } from './sound.js';

const TS_PACKET = 188;
const TS_SYNC = 0x47;

/** What a stream's earlier segments leave for the next. */
export interface SegmentContext {
  /** An MP4's ftyp and moov, which a camera may send only once. */
  initialisation?: Uint8Array;
  previous?: Uint8Array;
}

export function segmentFormatOf(bytes: Uint8Array): 'mpegts' | 'mov' | undefined {
  if (bytes.length >= 2 * TS_PACKET && bytes[0] === TS_SYNC && bytes[TS_PACKET] === TS_SYNC) return 'mpegts';
  return /^(ftyp(?!avi[fs])|styp|moof|moov|sidx|prft|emsg)/.test(String.fromCharCode(...bytes.subarray(4, 12)))
    ? 'mov'
    : undefined;
}

/** Whether later messages may depend on it. */
export function isInitialisation(bytes: Uint8Array): boolean {
  return (
    segmentFormatOf(bytes) === 'mov' && !Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).includes('mdat')
  );
}

/** A whole MP4 for a fragment, and how many of its first frames belong to the fragment before. */
function completed(
  bytes: Uint8Array,
  context: SegmentContext,
  follows: boolean,
): { whole: Uint8Array; skip: number } | undefined {
  const boxes = boxesIn(bytes);
  const only = (...types: string[]): Uint8Array =>
    new Uint8Array(Buffer.concat(boxes.filter(({ type }) => types.includes(type)).map((box) => box.bytes)));
  const has = (wanted: string): boolean => boxes.some(({ type }) => type === wanted);
  if (has('mdat') && !has('moof')) return { whole: bytes, skip: 0 };
  if (has('moov')) context.initialisation = only('ftyp', 'moov');
  if (!context.initialisation) throw new InputError("an MP4 fragment came before its stream's initialisation segment");
  if (!has('moof')) return undefined;
  const [previous, fragment] = [context.previous, only('moof', 'mdat')];
  const before = follows && previous && timingOf(fragment)?.leading ? timingOf(previous) : undefined;
  context.previous = fragment;
  if (before && previous)
    return { whole: Buffer.concat([context.initialisation, previous, fragment]), skip: before.count - before.leading };
  // Offsets in a fragment may count from the start of the file that it came in.
  return { whole: has('moov') ? bytes : Buffer.concat([context.initialisation, fragment]), skip: 0 };
}

/** `follows` says that no segment is missing before this one. Times count from the first frame. */
export async function* decodeSegment(
  bytes: Uint8Array,
  context: SegmentContext,
  follows: boolean,
  options: SoundOptions,
): ReturnType<typeof decodeWithSound> {
  const format = segmentFormatOf(bytes) ?? 'mpegts';
  const input = format === 'mov' ? completed(bytes, context, follows) : { whole: bytes, skip: 0 };
  if (!input) return;
  let { skip } = input;
  let start: number | undefined;
  for await (const packet of decodeWithSound({ format, bytes: input.whole }, options)) {
    if (skip-- > 0) continue;
    start ??= packet.time;
    yield { ...packet, time: packet.time - start };
  }
}
