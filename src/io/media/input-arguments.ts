// How ffmpeg is told what to read, so that it reads that and nothing else.
import { LIMITS } from '../limits.js';
import { findFfmpeg } from './ffmpeg-path.js';
import { deviceOf, isUrl } from './names.js';

/** Without a list, ffmpeg renders any text file as a video, and follows playlists to other files. */
const FILE_FORMATS = [
  ...'mov matroska avi mpegts mpeg mpegvideo flv asf ogg mxf nut ivf dv rm wtv yuv4mpegpipe'.split(' '),
  ...'h264 hevc m4v obu av1 mjpeg mpjpeg gif apng jpeg_pipe png_pipe webp_pipe'.split(' '),
  ...'bmp_pipe pgm_pipe ppm_pipe pbm_pipe gif_pipe mp3 wav flac aac'.split(' '),
].join(',');
/** Stills that ffmpeg knows by their extension. SVG is left out, since it may name other files. */
const STILL = /\.(bmp|p[abgpf]m|tga|dpx|exr|jp2|j2[kc]|jls|pcx|sgi|ras|sun|xbm|xwd)$/i;
/** In an image's name, ffmpeg takes these for a pattern of other files' names. */
const PATTERN = /[%*?{]/;
const URL_PROTOCOLS = 'http,https,tcp,tls,udp,rtp,rtmp,rtmps,srt,crypto';
/** A silent server fails the input after this long, rather than holding the run for ever. */
const URL_TIMEOUT_MICROSECONDS = 30_000_000;

/** A path, a URL, or bytes in a known format. */
export type VideoInput = string | { readonly format: string; readonly bytes: Uint8Array };

function formatOf(path: string): string[] {
  if (STILL.test(path)) return ['-f', 'image2', '-pattern_type', 'none'];
  return PATTERN.test(path) && /\.gif$/i.test(path) ? ['-f', 'gif'] : ['-format_whitelist', FILE_FORMATS];
}

function sourceOf(input: VideoInput): string[] {
  if (typeof input !== 'string') return ['-protocol_whitelist', 'pipe', '-f', input.format, '-i', 'pipe:0'];
  const device = deviceOf(input);
  if (device) return ['-f', device[0], '-i', device[1]];
  if (!isUrl(input)) return ['-protocol_whitelist', 'file', ...formatOf(input), '-i', `file:${input}`];
  // Over UDP, packets are lost whenever the reader is busy.
  const rtsp = ['-rtsp_flags', 'prefer_tcp', findFfmpeg().rtspTimeoutFlag];
  const timeout = [...(/^rtsp/i.test(input) ? rtsp : ['-rw_timeout']), String(URL_TIMEOUT_MICROSECONDS)];
  return ['-protocol_whitelist', URL_PROTOCOLS, ...timeout, '-i', input];
}

/** `seek` is in seconds. */
export function inputArguments(input: VideoInput, seek = 0): string[] {
  return [
    ...['-max_pixels', String(LIMITS.pixels), '-max_streams', String(LIMITS.tracks)],
    ...(seek > 0 ? ['-ss', String(seek)] : []),
    ...sourceOf(input),
  ];
}
