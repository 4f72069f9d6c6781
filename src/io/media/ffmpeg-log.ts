// ffmpeg exits with 0 from a file that is cut off or damaged, and says so only in its log.
import { LIMITS } from '../limits.js';
import { withoutCredentials } from './names.js';

const NOT_MEDIA = 'it is not a video or image in a known format';

/** Log lines that have a plainer meaning than their words. The first that matches wins. */
const MEANINGS: readonly (readonly [RegExp, string])[] = [
  [/detected only with low score/, NOT_MEDIA],
  [/moov atom not found/, 'the MP4 has no index, so it is cut off or was never finished'],
  [/matches no streams|does not contain any stream/, 'it has no video track'],
  [/Picture size \S+ (exceeds|is invalid)/, `its frames have more than ${LIMITS.pixels} pixels`],
  [/exceeds max_streams/, `it has more than ${LIMITS.tracks} tracks`],
  [/Format not on whitelist|Invalid data found when processing input/, NOT_MEDIA],
];
const CUT_OFF = /partial file|ended prematurely|Truncating packet|corrupt decoded frame/i;
/** MPEG-TS also says this where two whole recordings were joined, so there the decoder is the judge. */
const BAD_PACKET = /corrupt input packet|Packet corrupt/i;
const LINE = /^(?:\[[^\]]* @ [^\]]*\] )*\[(\w+)\] (.*)$/;
const MOST_KEPT = 8;

/** ffmpeg's own line about the video: codec, pixel format, colours, field order, size and pixel aspect. */
export interface Descriptions {
  readonly input: string;
  /** As it leaves the decoder, and upright. */
  readonly output: string;
}

export interface FfmpegLog {
  /** Takes one line, as `-loglevel level+info` prints it. */
  add(line: string): void;
  /** Seconds, once the container has said. */
  readonly duration: number | undefined;
  /** Resolves once the output has begun. */
  readonly described: Promise<Descriptions>;
  /** The first sign that frames were lost or garbled. */
  readonly damage: string | undefined;
  /** Why ffmpeg could not read the input at all. */
  failure(): string | undefined;
}

export function createFfmpegLog(): FfmpegLog {
  const errors: string[] = [];
  const warnings: string[] = [];
  const streams = new Map<string, string>();
  let describe: (descriptions: Descriptions) => void;
  let chosen = '';
  let decoding = false;
  let transportStream = false;
  let damage: string | undefined;
  let badPacket: string | undefined;

  function addInformation(text: string): void {
    const clock = /^ {2}Duration: (\d+):(\d+):([\d.]+)/.exec(text);
    if (clock) log.duration ??= 3600 * Number(clock[1]) + 60 * Number(clock[2]) + Number(clock[3]);
    transportStream ||= text.startsWith('Input #0, mpegts,');
    decoding ||= text.startsWith('Output #0');
    chosen = /^ {2}Stream #0:(\d+) -> #0:0/.exec(text)?.[1] ?? chosen;
    const [, stream, description] = /^ {2,4}Stream #0:(\d+)\S*: Video: (.*)/.exec(text) ?? [];
    if (description && decoding) describe({ input: streams.get(chosen) ?? '', output: description });
    else if (description) streams.set(stream, description);
  }

  const log = {
    duration: undefined as number | undefined,
    described: new Promise<Descriptions>((resolve) => {
      describe = resolve;
    }),
    get damage(): string | undefined {
      return damage ?? (transportStream ? undefined : badPacket);
    },
    add(line: string): void {
      const [, level, text] = LINE.exec(line) ?? [];
      if (!text) return;
      if (level === 'info') {
        addInformation(text);
        return;
      }
      const message = withoutCredentials(text.trim());
      const serious = level !== 'warning';
      const kept = serious ? errors : warnings;
      if (kept.length < MOST_KEPT) kept.push(message);
      if (BAD_PACKET.test(text)) badPacket ??= message;
      // Errors before the first frame are normal in a recording that starts between key frames.
      else if (CUT_OFF.test(text) || (serious && decoding)) damage ??= message;
    },
    failure(): string | undefined {
      const meaning = MEANINGS.find(([pattern]) => [...warnings, ...errors].some((line) => pattern.test(line)));
      return meaning?.[1] ?? errors[0];
    },
  };
  return log;
}
