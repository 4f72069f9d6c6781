import { stat } from 'node:fs/promises';
import { InputError } from '../../errors.js';
import { EndOfBytes } from './byte-reader.js';
import { findFfmpeg } from './ffmpeg-path.js';
import { type FfmpegOptions, startFfmpeg } from './ffmpeg-process.js';
import { MAX_PIXELS } from './image.js';
import { deviceOf, isUrl } from './names.js';
import { type Packet, readNut } from './nut.js';

/** Without a list, ffmpeg renders any text file as a video, and follows playlists to other files. */
const FILE_FORMATS = [
  ...'mov matroska avi mpegts mpeg mpegvideo flv asf ogg mxf nut ivf dv rm wtv yuv4mpegpipe'.split(' '),
  ...'h264 hevc m4v obu av1 mjpeg mpjpeg gif apng image2 jpeg_pipe png_pipe webp_pipe'.split(' '),
  ...'bmp_pipe pgm_pipe ppm_pipe pbm_pipe gif_pipe mp3 wav flac aac'.split(' '),
].join(',');
const URL_PROTOCOLS = 'http,https,tcp,tls,udp,rtp,rtmp,rtmps,srt,crypto';
/** A silent server fails the input after this long, rather than holding the run for ever. */
const URL_TIMEOUT_MICROSECONDS = 30_000_000;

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
  onDuration?(seconds: number): void;
}

/** A path, a URL, or bytes in a known format. */
export type VideoInput = string | { readonly format: string; readonly bytes: Uint8Array };

export function inputArguments(input: VideoInput, seek = 0): string[] {
  if (seek > 0) return ['-ss', String(seek), ...inputArguments(input)];
  if (typeof input !== 'string') return ['-protocol_whitelist', 'pipe', '-f', input.format, '-i', 'pipe:0'];
  const device = deviceOf(input);
  if (device) return ['-f', device[0], '-i', device[1]];
  if (!isUrl(input)) return ['-protocol_whitelist', 'file', '-format_whitelist', FILE_FORMATS, '-i', `file:${input}`];
  // Over UDP, packets are lost whenever the reader is busy.
  const rtsp = ['-rtsp_flags', 'prefer_tcp', findFfmpeg().rtspTimeoutFlag];
  const timeout = [...(/^rtsp/i.test(input) ? rtsp : ['-rw_timeout']), String(URL_TIMEOUT_MICROSECONDS)];
  return ['-protocol_whitelist', URL_PROTOCOLS, ...timeout, '-i', input];
}

function ffmpegArguments(input: VideoInput, { codec, threads = 1, seek }: VideoOptions): string[] {
  return [
    ...[
      '-filter_threads',
      '1',
      '-threads',
      String(threads),
      '-max_pixels',
      String(MAX_PIXELS),
      ...inputArguments(input, seek),
    ],
    // A capital V leaves out cover art.
    ...['-map', '0:V:0', '-map_metadata', '-1', '-map_chapters', '-1'],
    // Every frame once, at its own time. The default time base would round that to the nominal rate.
    ...[findFfmpeg().syncFlag, 'passthrough', '-enc_time_base', '1:1000000'],
    ...[...CODECS[codec], '-threads', '1', '-f', 'nut', '-write_index', '0', '-flush_packets', '1', 'pipe:1'],
  ];
}

export async function isRepeatable(input: VideoInput): Promise<boolean> {
  return typeof input !== 'string' || ((await stat(input).catch(() => undefined))?.isFile() ?? false);
}

/**
 * A video's frames. ffmpeg waits while they are not being pulled, and ends when the iteration does.
 * A damaged video gives the frames that it has, and then an InputError.
 */
export async function* decodeVideo(input: VideoInput, options: VideoOptions): AsyncGenerator<Packet> {
  let given = 0;
  for (let restarts = 0; ; restarts++) {
    const ffmpeg = startFfmpeg(
      ffmpegArguments(input, options),
      options,
      typeof input === 'string' ? undefined : input.bytes,
    );
    let frames = 0;
    try {
      try {
        for await (const packet of readNut(ffmpeg.output)) {
          if (options.signal?.aborted) return;
          if (ffmpeg.log.duration) options.onDuration?.(ffmpeg.log.duration);
          if (++frames <= given) continue;
          given = frames;
          yield packet;
        }
      } catch (error) {
        if (!(error instanceof EndOfBytes)) throw error;
      }
      if (restarts < MOST_RESTARTS && (await ffmpeg.killed()) && (await isRepeatable(input))) continue;
      const fault = await ffmpeg.faultAfter(given);
      if (fault) throw new InputError(fault);
      return;
    } finally {
      await ffmpeg.close();
    }
  }
}
