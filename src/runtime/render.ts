import { causeOf, UsageError } from '../errors.js';
import type { Masks } from '../io/arrow/read-masks.js';
import type { StoredTracks } from '../io/arrow/read-tracks.js';
import { writeAtomically } from '../io/atomic-file.js';
import { loadSharp } from '../io/media/image.js';
import type { Input } from '../io/media/inputs.js';
import { decodeFrame, readStored } from '../io/media/stored-frames.js';
import { writeVideo } from '../io/media/write-video.js';
import { componentsOf } from '../methods/picture/bands.js';
import type { Frame } from '../methods/picture/frame.js';
import { overlay } from '../methods/regions/overlay.js';
import { drawLayout, drawTracks } from '../methods/tracking/drawing.js';
import type { Monitor } from './monitor.js';

const STILL_FPS = 25;
/** Frames whose times give the rate of the drawn video. */
const RATE_FRAMES = 9;

export interface Rendering {
  readonly input: Input;
  readonly masks: Masks;
  readonly tracks: StoredTracks;
  readonly monitor: Monitor;
}

/** A fault in the input is reported, and ends the frames. */
export async function* framesOf(
  { input, monitor }: Pick<Rendering, 'input' | 'monitor'>,
  stage = 'render',
): AsyncGenerator<Frame> {
  const onProgress = (fraction: number): void => monitor.progress(stage, fraction);
  try {
    for await (const stored of readStored(input.source, {
      codec: 'raw',
      signal: monitor.signal,
      onProgress,
      onBadFrame: monitor.problem,
    })) {
      try {
        yield await decodeFrame(stored);
      } catch (error) {
        monitor.problem(stored.origin ?? input.stream, causeOf(error));
      }
    }
  } catch (error) {
    monitor.problem(input.stream, causeOf(error));
  }
}

function draw(
  frame: Frame,
  { width, height }: Pick<Frame, 'width' | 'height'>,
  { masks, tracks }: Rendering,
): Uint8Array {
  const canvas = { pixels: overlay(componentsOf(frame, { width, height }), masks.mapOf(frame.index)), width, height };
  if (tracks.layout) drawLayout(canvas, tracks.layout);
  drawTracks(canvas, tracks.at(frame.index));
  return canvas.pixels;
}

/** Writes RGB bytes as a PNG or else a JPEG, as the path's extension says. */
export async function writePicture(
  path: string,
  pixels: Uint8Array,
  { width, height }: Pick<Frame, 'width' | 'height'>,
): Promise<void> {
  const image = (await loadSharp())(pixels, { raw: { width, height, channels: 3 } });
  await writeAtomically(path, await (/\.png$/i.test(path) ? image.png() : image.jpeg({ quality: 92 })).toBuffer());
}

/** Draws one frame. Returns how many were drawn. */
export async function renderStill(path: string, index: number, rendering: Rendering): Promise<number> {
  if (!rendering.masks.frames.includes(index)) throw new UsageError(`there is no mask for frame ${index}`);
  for await (const frame of framesOf(rendering)) {
    if (frame.index !== index) continue;
    await writePicture(path, draw(frame, frame, rendering), frame);
    return 1;
  }
  return 0;
}

/** Draws every frame, at a steady rate and at the first frame's size. Returns how many were drawn. */
export async function renderVideo(path: string, rendering: Rendering): Promise<number> {
  const frames = framesOf(rendering);
  const opening: Frame[] = [];
  while (opening.length < RATE_FRAMES) {
    const next = await frames.next();
    if (next.done) break;
    opening.push(next.value);
  }
  if (opening.length === 0) return 0;
  const [{ width, height, time }] = opening;
  const span = opening[opening.length - 1].time - time;
  let drawn = 0;
  async function* pictures(): AsyncGenerator<Uint8Array> {
    for (const source of [opening, frames]) {
      for await (const frame of source) {
        drawn++;
        yield draw(frame, { width, height }, rendering);
      }
    }
  }
  const fps = span > 0 ? Number(((opening.length - 1) / span).toFixed(2)) || STILL_FPS : STILL_FPS;
  await writeVideo(path, { width, height, fps }, pictures()).finally(() => frames.return(undefined));
  return drawn;
}
