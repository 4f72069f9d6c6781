// Pieces of any input as video that a browser plays. Nothing is served as it is on disk: what is not media gives
// nothing, and every container and codec takes the same path.
import { readFile } from 'node:fs/promises';
import { text } from 'node:stream/consumers';
import { InputError } from '../../errors.js';
import { findFfmpeg } from '../../io/media/ffmpeg-path.js';
import { startFfmpeg } from '../../io/media/ffmpeg-process.js';
import { inputArguments } from '../../io/media/input-arguments.js';
import { SEEK_MARGIN } from '../../io/media/range.js';
import { decodeFrame, readStored } from '../../io/media/stored-frames.js';
import type { Known } from '../../io/media/video.js';
import type { Frame } from '../../methods/picture/frame.js';
import type { Size } from '../shapes.js';
import type { FileSource } from './locate.js';
import { fitted, jpegOfPicture } from './pictures.js';
import { withScratchFile } from './scratch.js';

/** At a steady rate, the page can tell from the time alone which of the input's frames is showing. */
const CLIP_FPS = 30;
const CLIP_SIDE = 1280;
const INDEXED = /\.(mp4|m4v|mov|3gp|mkv|webm)$/i;
/** A capital V leaves out cover art. */
const PICTURE_ALONE = ['-map', '0:V:0', '-map_metadata', '-1', '-map_chapters', '-1'];

const CODECS = {
  mp4: '-c:v libx264 -preset ultrafast -crf 21 -g 15 -c:a aac -movflags +faststart -f mp4',
  webm: '-c:v libvpx -deadline realtime -cpu-used 12 -crf 12 -b:v 4M -g 15 -c:a libopus -f webm',
} as const;

export interface Playable extends Size {
  readonly source: FileSource;
  /** It is an image, and so has no clips. */
  readonly still: boolean;
  /** The file's own time for the results' time 0. */
  readonly origin: number;
  /** Those that the pipeline reads it through, such as for interlacing or HDR. */
  readonly filters: readonly string[];
}

async function firstFrame(source: FileSource, known?: Known): Promise<Frame & { decoded: boolean }> {
  for await (const stored of readStored(source, { codec: 'raw', known }))
    return { ...(await decodeFrame(stored)), decoded: stored.raw !== undefined };
  throw new InputError('it has no frame that can be read');
}

async function runFfmpeg(words: readonly string[], signal?: AbortSignal, input?: Uint8Array): Promise<string> {
  const ffmpeg = startFfmpeg(['-filter_threads', '1', '-threads', '1', ...words], { signal }, input);
  try {
    const printed = await text(ffmpeg.output);
    // What is left of a damaged file is still worth showing.
    const fault = await ffmpeg.faultAfter(1);
    signal?.throwIfAborted();
    if (fault && !ffmpeg.log.damage) throw new InputError(ffmpeg.log.failure() ?? fault);
    return printed;
  } finally {
    await ffmpeg.close();
  }
}

/** Where ffmpeg starts its clock depends on which tracks it reads, so the first frame is timed both ways. */
async function ownTimeOfFirst(path: string): Promise<number> {
  const output = `-map 0:V:0 ${findFfmpeg().syncFlag} passthrough -enc_time_base 1:1000000 -frames:v 1 -f framecrc pipe:1`;
  const words = ['-copyts', ...inputArguments(path), ...output.split(' ')];
  return Number(/^0, *-?\d+, *(-?\d+)/m.exec(await runFfmpeg(words))?.[1] ?? 0) / 1e6;
}

export async function openPlayable(source: FileSource): Promise<Playable> {
  const known: Known = {};
  const { width, height, time, decoded } = await firstFrame(source, known);
  const video = source.kind === 'media' && decoded;
  const origin = video ? (await ownTimeOfFirst(source.path)) - time : 0;
  return { source, width, height, still: source.kind === 'media' && !video, origin, filters: known.filters ?? [] };
}

/** The words that read a file from `from` on, and the filters that make that time 0. */
function readingFrom(
  path: string,
  { origin, filters }: Playable,
  from: number,
): { words: string[]; video: string; sound: string } {
  const seek = Math.max(0, from - (INDEXED.test(path) ? 1 : SEEK_MARGIN));
  const shift = `PTS-(${(origin + from).toFixed(6)})/TB`;
  return {
    words: ['-copyts', '-noaccurate_seek', ...inputArguments(path, seek), ...PICTURE_ALONE],
    video: [...filters, `settb=AVTB,setpts=${shift},fps=${CLIP_FPS}:start_time=0`].join(),
    sound: `asetpts=${shift},atrim=start=0,aresample=48000:async=1:first_pts=0`,
  };
}

/** 4:2:0 needs even sides. */
function scaling(size: Size): string {
  const [width, height] = [size.width, size.height].map((side) => Math.max(2, side & ~1));
  return `scale=${width}:${height},setsar=1`;
}

function imageAt({ source }: Playable, index: number): Promise<Frame> {
  const path = source.kind === 'media' ? source.path : source.paths[Math.min(index, source.paths.length - 1)];
  return firstFrame({ kind: 'media', path });
}

/** The frame that shows at a time, as a JPEG. */
export async function frameAt(playable: Playable, time: number, side: number, signal: AbortSignal): Promise<Buffer> {
  const { source, still } = playable;
  if (still || source.kind === 'sequence') {
    const image = await imageAt(
      playable,
      source.kind === 'sequence' ? Math.floor((time + 0.5 / CLIP_FPS) * source.fps) : 0,
    );
    return jpegOfPicture(image, fitted(image, side));
  }
  const { words, video } = readingFrom(source.path, playable, time);
  const filters = `${video},${scaling(fitted(playable, side))},format=yuvj420p`;
  return withScratchFile(async (path) => {
    await runFfmpeg([...words, '-vf', filters, '-frames:v', '1', '-q:v', '3', '-f', 'mjpeg', `file:${path}`], signal);
    const jpeg = await readFile(path);
    if (jpeg.length === 0) throw new InputError(`it has no frame at ${time} s`);
    return jpeg;
  });
}

async function sequenceInput(
  playable: Playable,
  { fps, paths }: FileSource & { kind: 'sequence' },
  [from, to]: readonly [number, number],
  signal: AbortSignal,
): Promise<{ words: string[]; video: string; bytes: Uint8Array }> {
  const size = fitted(playable, CLIP_SIDE);
  const first = Math.floor(from * fps);
  const jpegs: Buffer[] = [];
  for (let i = first; i < Math.min(paths.length, to * fps) && !signal.aborted; i++) {
    // The run passed over an image that it could not read, and the one before stayed.
    const image = await imageAt(playable, i).catch(() => undefined);
    jpegs.push(...(image ? [await jpegOfPicture(image, size)] : jpegs.slice(-1)));
  }
  if (jpegs.length === 0) throw new InputError(`it has no frame from ${from} s on`);
  const bytes = Buffer.concat(jpegs);
  return {
    words: ['-framerate', String(fps), ...inputArguments({ format: 'mjpeg', bytes })],
    video: `settb=AVTB,setpts=PTS-${(from - first / fps).toFixed(6)}/TB,fps=${CLIP_FPS}:start_time=0`,
    bytes,
  };
}

export async function clipOf(
  playable: Playable,
  [from, to]: readonly [number, number],
  format: keyof typeof CODECS,
  signal: AbortSignal,
): Promise<Buffer> {
  const { source, still } = playable;
  if (still) throw new InputError('it is an image, which has no clips');
  const reading =
    source.kind === 'media'
      ? readingFrom(source.path, playable, from)
      : await sequenceInput(playable, source, [from, to], signal);
  const sound = 'sound' in reading ? ['-map', '0:a:0?', '-af', reading.sound, '-ac', '2'] : [];
  const filters = `${reading.video},${scaling(fitted(playable, CLIP_SIDE))},format=yuv420p`;
  return withScratchFile(async (path) => {
    const output = [
      '-vf',
      filters,
      '-t',
      (to - from).toFixed(6),
      '-threads',
      '1',
      ...CODECS[format].split(' '),
      `file:${path}`,
    ];
    await runFfmpeg([...reading.words, ...sound, ...output], signal, 'bytes' in reading ? reading.bytes : undefined);
    return readFile(path);
  });
}
