// ffmpeg exits with 0 from a file that is cut off or damaged, and says so only in its log.
import { withoutCredentials } from './names.js';

const NOT_MEDIA = 'it is not a video or image in a known format';

/** Log lines that have a plainer meaning than their words. The first that matches wins. */
const MEANINGS: readonly (readonly [RegExp, string])[] = [
  [/detected only with low score/, NOT_MEDIA],
  [/moov atom not found/, 'the MP4 has no index, so it is cut off or was never finished'],
  [/matches no streams|does not contain any stream/, 'it has no video track'],
  [/Picture size \S+ (exceeds|is invalid)/, 'its frames are too large'],
  [/Format not on whitelist|Invalid data found when processing input/, NOT_MEDIA],
];
const CUT_OFF = /partial file|ended prematurely|corrupt input packet|Packet corrupt|Truncating packet/i;
const LINE = /^(?:\[[^\]]* @ [^\]]*\] )*\[(\w+)\] (.*)$/;
const MOST_KEPT = 8;

export interface FfmpegLog {
  /** Takes one line, as `-loglevel level+info` prints it. */
  add(line: string): void;
  /** Seconds, once the container has said. */
  readonly duration: number | undefined;
  /** The first sign that frames were lost or garbled. */
  readonly damage: string | undefined;
  /** Why ffmpeg could not read the input at all. */
  failure(): string | undefined;
}

export function createFfmpegLog(): FfmpegLog {
  const errors: string[] = [];
  const warnings: string[] = [];
  let decoding = false;
  const log = {
    duration: undefined as number | undefined,
    damage: undefined as string | undefined,
    add(line: string): void {
      const [, level, text] = LINE.exec(line) ?? [];
      if (!text) return;
      const message = withoutCredentials(text.trim());
      if (level === 'info') {
        const clock = /^ {2}Duration: (\d+):(\d+):([\d.]+)/.exec(text);
        if (clock) log.duration ??= 3600 * Number(clock[1]) + 60 * Number(clock[2]) + Number(clock[3]);
        decoding ||= text.startsWith('Output #0');
        return;
      }
      const serious = level !== 'warning';
      const kept = serious ? errors : warnings;
      if (kept.length < MOST_KEPT) kept.push(message);
      // Errors before the first frame are normal in a recording that starts between key frames.
      if (CUT_OFF.test(text) || (serious && decoding)) log.damage ??= message;
    },
    failure(): string | undefined {
      const meaning = MEANINGS.find(([pattern]) => [...warnings, ...errors].some((line) => pattern.test(line)));
      return meaning?.[1] ?? errors[0];
    },
  };
  return log;
}
