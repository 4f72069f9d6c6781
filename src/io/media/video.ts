import { stat } from 'node:fs/promises';
import { InputError } from '../../errors.js';
import { EndOfBytes } from './byte-reader.js';
import { correctionsFor } from './corrections.js';
import { findFfmpeg, guessFfmpeg, isWrongGuess, type Launcher } from './ffmpeg-path.js';
import { type Ffmpeg, type FfmpegOptions, startDecoder } from './ffmpeg-process.js';
import { inputArguments, type VideoInput } from './input-arguments.js';
import { deviceOf, isUrl } from './names.js';
import { type Packet, readNut } from './nut.js';

const CODECS = {
  raw: ['-c:v', 'rawvideo', '-pix_fmt', 'yuv420p'],
  jpeg: ['-c:v', 'mjpeg', '-pix_fmt', 'yuvj420p', '-qmin', '1', '-q:v', '1'],
} as const;

/** How often an ffmpeg that was killed, as by the system when memory is short, is started again. */
const MOST_RESTARTS = 3;

export interface VideoOptions extends FfmpegOptions {
  readonly codec: keyof typeof CODECS;
  /** Decoder threads. */
  readonly threads?: number;
  /** Starts at this many seconds, and counts time from there. */
  readonly seek?: number;
  /** Keeps the filters that a camera needs, so that only its first connection is made twice. */
  readonly known?: Known;
  onDuration?(seconds: number): void;
}

export interface Known {
  filters?: readonly string[];
}

function ffmpegArguments(
  input: VideoInput,
  { codec, threads = 1, seek }: VideoOptions,
  { filters = [] }: Known,
  { syncFlag }: Launcher,
): string[] {
  return [
    ...['-filter_threads', '1', '-threads', String(threads), ...inputArguments(input, seek)],
    ...(filters.length > 0 ? ['-vf', filters.join(',')] : []),
    // A capital V leaves out cover art.
    ...['-map', '0:V:0', '-map_metadata', '-1', '-map_chapters', '-1'],
    // Every frame once, at its own time. The default time base would round that to the nominal rate.
    ...[syncFlag, 'passthrough', '-enc_time_base', '1:1000000'],
    ...[...CODECS[codec], '-threads', '1', '-f', 'nut', '-write_index', '0', '-flush_packets', '1'],
    // A frame is then one write, with no copy through a small buffer.
    ...['-avioflags', 'direct', 'pipe:1'],
  ];
}

export async function isRepeatable(input: VideoInput): Promise<boolean> {
  return typeof input !== 'string' || ((await stat(input).catch(() => undefined))?.isFile() ?? false);
}

/** What the video that this ffmpeg has begun would need. A pipe can't be read again, so it only gets a warning. */
async function filtersFor(input: VideoInput, ffmpeg: Ffmpeg<unknown>, { onWarning }: VideoOptions): Promise<string[]> {
  const descriptions = await ffmpeg.descriptions();
  const corrections = descriptions ? correctionsFor(descriptions, () => findFfmpeg().hasZscale) : [];
  if (corrections.length === 0) return [];
  const reopens = (typeof input === 'string' && (isUrl(input) || deviceOf(input))) || (await isRepeatable(input));
  return corrections.flatMap(({ trait, filter }) => {
    if (filter && reopens) return [filter];
    const cause = filter ? 'a pipe is read only once' : 'this ffmpeg has no filter for them';
    onWarning?.(
      `${typeof input === 'string' ? input : 'a segment'} has ${trait}, which stay as they are, since ${cause}`,
    );
    return [];
  });
}

/**
 * A video's frames. ffmpeg waits while they are not being pulled, and ends when the iteration does.
 * A damaged video gives the frames that it has, and then an InputError.
 *
 * If the first frame shows that the video needs filters, ffmpeg is started again with them. Passing every video through
 * them would hold back a frame, and lose it at each change of size.
 */
export async function* decodeVideo(input: VideoInput, options: VideoOptions): AsyncGenerator<Packet> {
  const { known = {} } = options;
  let given = 0;
  for (let restarts = 0; ; ) {
    const launcher = guessFfmpeg();
    const ffmpeg = await startDecoder(
      ffmpegArguments(input, options, known, launcher),
      options,
      typeof input === 'string' ? undefined : input.bytes,
      launcher,
    );
    let frames = 0;
    let unfiltered = false;
    try {
      try {
        for await (const packet of readNut(ffmpeg.output)) {
          if (!known.filters) {
            known.filters = await filtersFor(input, ffmpeg, options);
            unfiltered = known.filters.length > 0;
            if (unfiltered) break;
          }
          if (options.signal?.aborted) return;
          if (ffmpeg.log.duration) options.onDuration?.(ffmpeg.log.duration);
          if (++frames <= given) continue;
          given = frames;
          yield packet;
        }
      } catch (error) {
        if (!(error instanceof EndOfBytes)) throw error;
      }
      if (options.signal?.aborted) return;
      if (unfiltered || (frames === 0 && isWrongGuess(launcher))) continue;
      if (restarts++ < MOST_RESTARTS && (await ffmpeg.killed()) && (await isRepeatable(input))) continue;
      const fault = await ffmpeg.faultAfter(given);
      if (fault) throw new InputError(fault);
      return;
    } finally {
      await ffmpeg.close();
    }
  }
}
