// A source's frames in the form that they are stored or sent in. Pipelines decode them; `publish` does not.
import { readFile } from 'node:fs/promises';
import { causeOf, InputError } from '../../errors.js';
import type { Frame, PixelFormat } from '../../methods/picture/frame.js';
import type { Strip } from '../../methods/radar/strip.js';
import type { SampleType } from '../raster/raster.js';
import { decodeImage } from './decode-image.js';
import type { Source } from './inputs.js';
import { inspect } from './inspect.js';
import { type LiveOptions, readLive } from './live.js';
import { deviceOf, isUrl } from './names.js';
import { decodeFrom } from './range.js';
import type { SoundOptions } from './sound.js';

export interface StripLayout extends Omit<Strip, 'samples' | 'time' | 'timestamp'> {
  readonly type: SampleType;
}

export interface StoredFrame extends Pick<Frame, 'index' | 'time' | 'timestamp' | 'sound'> {
  readonly bytes: Uint8Array;
  /** Set when the bytes are raw samples. Otherwise they are an encoded image. */
  readonly raw?: { readonly width: number; readonly height: number; readonly format: PixelFormat };
  /** Set instead when they are the little-endian samples of a radar strip. */
  readonly strip?: StripLayout;
  /** Where a picture that is part of a radar scene starts in it. */
  readonly row?: number;
  /** The file or message that it came from, where that is not simply the stream. */
  readonly origin?: string;
}

export interface ReadOptions extends SoundOptions, LiveOptions {
  /** How much of the source has been read, from 0 to 1, where that is known. */
  onProgress?(fraction: number): void;
  /** One frame of a sequence could not be read. The others still are. */
  onBadFrame?(origin: string, reason: string): void;
}

export async function decodeFrame({ bytes, raw, strip, index, time, timestamp, sound }: StoredFrame): Promise<Frame> {
  if (strip) throw new InputError('it is a radar strip, which only the sar pipeline takes');
  const place = { index, time, ...(timestamp !== undefined && { timestamp }), ...(sound && { sound }) };
  return { ...place, ...(raw ? { ...raw, pixels: bytes } : await decodeImage(bytes)) };
}

async function* readMedia(source: Source & { kind: 'media' }, options: ReadOptions): AsyncGenerator<StoredFrame> {
  const { path, start = 0, end = Infinity } = source;
  const { image, cutOff } = isUrl(path) || deviceOf(path) ? { image: false } : await inspect(path);
  if (image) {
    yield { index: 0, time: 0, bytes: await readFile(path) };
    return;
  }
  let duration = end;
  const onDuration = (seconds: number): void => {
    duration = Math.min(end, seconds);
    options.onDuration?.(seconds);
  };
  let read = 0;
  let kept = 0;
  for await (const { width, height, ...frame } of decodeFrom(path, start, !source.unnumbered, {
    ...options,
    onDuration,
  })) {
    if (frame.time >= end) break;
    options.onProgress?.(Math.min(1, frame.time / duration));
    read = frame.index + 1;
    if (frame.time < start) continue;
    kept++;
    yield { ...frame, raw: options.codec === 'raw' ? { width, height, format: 'yuv420p' } : undefined };
  }
  if (options.signal?.aborted) return;
  if (kept === 0 && !source.optional)
    throw new InputError(`it has no frame from ${start} s${end < Infinity ? ` to ${end} s` : ' on'}`);
  if (cutOff && end === Infinity) throw new InputError(`it is cut off (${cutOff}); ${read} frames were read`);
}

async function* readSequence(source: Source & { kind: 'sequence' }, options: ReadOptions): AsyncGenerator<StoredFrame> {
  for (const [index, path] of source.paths.entries()) {
    if (options.signal?.aborted) return;
    options.onProgress?.(index / source.paths.length);
    const still = readMedia({ kind: 'media', path }, { ...options, onProgress: undefined, sound: false });
    try {
      const { value, done } = await still.next();
      if (!done) yield { ...value, index, time: index / source.fps, origin: path };
    } catch (error) {
      options.onBadFrame?.(path, causeOf(error));
    } finally {
      await still.return(undefined);
    }
  }
}

/** Reads a frame only when it is pulled. A source that fails gives the frames that it has, and then an InputError. */
export async function* readStored(source: Source, options: ReadOptions): AsyncGenerator<StoredFrame> {
  if (source.kind === 'unreadable') throw new InputError(source.reason);
  if (source.kind === 'live') {
    // Sound would need a second connection.
    const lasting = { ...options, sound: false, known: {} };
    return yield* readLive(
      (own) => readMedia({ kind: 'media', path: source.path }, { ...lasting, ...own }),
      source,
      options,
    );
  }
  yield* source.kind === 'media' ? readMedia(source, options) : readSequence(source, options);
}
