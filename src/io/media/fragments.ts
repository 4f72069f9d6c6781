// Just enough of fragmented MP4 (ISO 14496-12) to cut a stream into messages and to put them together again.
import { InputError } from '../../errors.js';

export interface Box {
  readonly type: string;
  /** With its header. */
  readonly bytes: Buffer;
}

/** A movie fragment's samples, in the track's ticks. */
export interface FragmentTiming {
  readonly count: number;
  readonly earliest: number;
  /** Samples that are shown before the key frame, and so need the fragment before: an open group of pictures. */
  readonly leading: number;
}

export const HEADER_BYTES = 8;
const FIRST_TRACK = Buffer.of(0, 0, 0, 1);

export function boxesIn(given: Uint8Array): Box[] {
  const bytes = Buffer.from(given.buffer, given.byteOffset, given.length);
  const boxes: Box[] = [];
  for (let at = 0; at + HEADER_BYTES <= bytes.length; ) {
    const stated = bytes.readUInt32BE(at);
    const size =
      stated === 1 && at + 16 <= bytes.length ? Number(bytes.readBigUInt64BE(at + 8)) : stated || bytes.length - at;
    if (size < HEADER_BYTES || at + size > bytes.length) throw new InputError('the MP4 is cut off or damaged');
    boxes.push({ type: bytes.toString('latin1', at + 4, at + 8), bytes: bytes.subarray(at, at + size) });
    at += size;
  }
  return boxes;
}

/** The content of each box at a path. */
function contentsAt(bytes: Uint8Array, [type, ...rest]: readonly string[]): Buffer[] {
  const contents = boxesIn(bytes)
    .filter((box) => box.type === type)
    .map((box) => box.bytes.subarray(HEADER_BYTES));
  return rest.length === 0 ? contents : contents.flatMap((content) => contentsAt(content, rest));
}

export function ticksASecond(initialisation: Uint8Array): number {
  const [header] = contentsAt(initialisation, ['moov', 'trak', 'mdia', 'mdhd']);
  return header.readUInt32BE(header[0] === 1 ? 20 : 12);
}

const bitsIn = (flags: number): number => flags.toString(2).replaceAll('0', '').length;

/** Of the first track, which is the video in what `publish` sends. Undefined unless that has one run. */
export function timingOf(fragment: Uint8Array): FragmentTiming | undefined {
  const [video, other] = contentsAt(fragment, ['moof', 'traf']).filter((track) =>
    contentsAt(track, ['tfhd'])[0]?.subarray(4, 8).equals(FIRST_TRACK),
  );
  if (!video || other) return undefined;
  const [[header], [start], [run, another]] = ['tfhd', 'tfdt', 'trun'].map((type) => contentsAt(video, [type]));
  if (!header || !start || !run || another) return undefined;
  try {
    const [defaults, flags, count] = [header.readUInt32BE(0), run.readUInt32BE(0), run.readUInt32BE(4)];
    const usual = defaults & 8 ? header.readUInt32BE(8 + 8 * (defaults & 1) + 2 * (defaults & 2)) : 0;
    const [first, step] = [8 + 4 * bitsIn(flags & 0x5), 4 * bitsIn(flags & 0xf00)];
    let clock = start[0] === 1 ? Number(start.readBigUInt64BE(4)) : start.readUInt32BE(4);
    const times = Array.from({ length: Math.min(count, fragment.length) }, (_, i) => {
      const time = clock + (flags & 0x800 ? run.readInt32BE(first + (i + 1) * step - 4) : 0);
      clock += flags & 0x100 ? run.readUInt32BE(first + i * step) : usual;
      return time;
    });
    return {
      count,
      earliest: times.reduce((a, b) => Math.min(a, b), Infinity),
      leading: times.filter((time) => time < times[0]).length,
    };
  } catch {
    throw new InputError("the MP4's table of samples is cut off");
  }
}
