import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { causeOf, InputError } from '../../errors.js';
import { EndOfBytes } from './byte-reader.js';
import { createFfmpegLog, type FfmpegLog } from './ffmpeg-log.js';
import { FALLBACK_WARNING, findFfmpeg } from './ffmpeg-path.js';
import { MAX_PIXELS } from './image.js';
import { isUrl } from './names.js';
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

export interface VideoOptions {
  readonly codec: keyof typeof CODECS;
  /** Decoder threads. */
  readonly threads?: number;
  /** Ends the video early, and without an error. */
  readonly signal?: AbortSignal;
  onDuration?(seconds: number): void;
  onWarning?(warning: string): void;
}

function inputArguments(path: string): string[] {
  if (!isUrl(path)) return ['-protocol_whitelist', 'file', '-format_whitelist', FILE_FORMATS, '-i', `file:${path}`];
  const timeout = /^rtsp/i.test(path) ? [] : ['-rw_timeout', String(URL_TIMEOUT_MICROSECONDS)];
  return ['-protocol_whitelist', URL_PROTOCOLS, ...timeout, '-i', path];
}

function ffmpegArguments(path: string, syncFlag: string, { codec, threads = 1 }: VideoOptions): string[] {
  return [
    ...['-nostdin', '-hide_banner', '-nostats', '-loglevel', 'level+info', '-filter_threads', '1'],
    ...['-threads', String(threads), '-max_pixels', String(MAX_PIXELS), ...inputArguments(path)],
    // A capital V leaves out cover art.
    ...['-map', '0:V:0', '-map_metadata', '-1', '-map_chapters', '-1'],
    // Every frame once, at its own time. The default time base would round that to the nominal rate.
    ...[syncFlag, 'passthrough', '-enc_time_base', '1:1000000'],
    ...[...CODECS[codec], '-threads', '1', '-f', 'nut', '-write_index', '0', '-flush_packets', '1', 'pipe:1'],
  ];
}

function faultOf(log: FfmpegLog, exit: string | undefined, frames: number): string | undefined {
  if (frames === 0) return log.failure() ?? exit ?? 'it has no frames, or is cut off before the first';
  if (log.damage) return `it is cut off or damaged (${log.damage}); ${frames} frames were read`;
  return exit && `${exit} after ${frames} frames`;
}

/**
 * A video's frames. ffmpeg waits while they are not being pulled, and ends when the iteration does.
 * A damaged video gives the frames that it has, and then an InputError.
 */
export async function* decodeVideo(path: string, options: VideoOptions): AsyncGenerator<Packet> {
  const ffmpeg = findFfmpeg();
  if (ffmpeg.fallback) options.onWarning?.(FALLBACK_WARNING);
  const child = spawn(ffmpeg.path, ffmpegArguments(path, ffmpeg.syncFlag, options), {
    stdio: ['ignore', 'pipe', 'pipe'],
    // In its own group, Ctrl-C does not end it behind our back. If we die, its next write fails.
    detached: process.platform !== 'win32',
    env: { ...process.env, AV_LOG_FORCE_NOCOLOR: '1' },
    windowsHide: true,
  });
  const exited = new Promise<string | undefined>((resolve) => {
    child.on('error', (error) => resolve(`ffmpeg did not start: ${causeOf(error)}`));
    child.on('close', (code, signal) =>
      resolve(code === 0 ? undefined : `ffmpeg stopped with ${signal ?? `status ${code}`}`),
    );
  });
  const log = createFfmpegLog();
  createInterface({ input: child.stderr }).on('line', log.add);
  const stop = (): void => void child.kill('SIGKILL');
  options.signal?.addEventListener('abort', stop);

  let frames = 0;
  try {
    try {
      for await (const packet of readNut(child.stdout)) {
        if (options.signal?.aborted) return;
        if (log.duration) options.onDuration?.(log.duration);
        frames++;
        yield packet;
      }
    } catch (error) {
      if (!(error instanceof EndOfBytes)) throw error;
    }
    const fault = faultOf(log, await exited, frames);
    if (fault && !options.signal?.aborted) throw new InputError(fault);
  } finally {
    options.signal?.removeEventListener('abort', stop);
    stop();
    child.stdout.destroy();
    await exited;
  }
}
