import { causeOf, InputError } from '../errors.js';
import { MAX_VALUE_BYTES } from '../io/kafka/client.js';
import { frameHeaders } from '../io/kafka/frame-message.js';
import type { Producer } from '../io/kafka/producer.js';
import { fitImage } from '../io/media/image.js';
import type { Input } from '../io/media/inputs.js';
import { readStored, type StoredFrame } from '../io/media/stored-frames.js';
import type { VideoOptions } from '../io/media/video.js';
import { readStoredStrips } from '../io/raster/stored-strips.js';
import type { Monitor } from './monitor.js';

export interface Publishing {
  readonly producer: Producer;
  readonly topic: string;
  readonly codec: VideoOptions['codec'];
  /** Reads the inputs as radar scenes. */
  readonly sar?: boolean;
  readonly monitor: Monitor;
}

export interface Published {
  streams: number;
  frames: number;
  bytes: number;
}

async function fitMessage(frame: StoredFrame, monitor: Monitor): Promise<StoredFrame> {
  if (frame.bytes.length <= MAX_VALUE_BYTES) return frame;
  if (frame.strip) throw new InputError(`one row takes ${frame.bytes.length} bytes, more than a message holds`);
  if (frame.raw) {
    throw new InputError(`a raw frame takes ${frame.bytes.length} bytes, more than a message holds; use --format jpeg`);
  }
  monitor.warning('images that are too large for a message are sent as JPEGs that fit');
  return { ...frame, bytes: await fitImage(frame.bytes, MAX_VALUE_BYTES) };
}

/** An input's frames, ready to send. A fault is reported and ends them, so that the stream is still closed. */
async function* framesOf(
  { stream, source }: Input,
  { codec, sar, monitor }: Publishing,
  onProgress: (fraction: number) => void,
): AsyncGenerator<StoredFrame> {
  const options = {
    codec,
    mostBytes: MAX_VALUE_BYTES,
    signal: monitor.signal,
    onProgress,
    onWarning: monitor.warning,
    onBadFrame: monitor.problem,
  };
  try {
    for await (const frame of (sar ? readStoredStrips : readStored)(source, options))
      yield await fitMessage(frame, monitor);
  } catch (error) {
    monitor.problem(stream, causeOf(error));
  }
}

/** Sends each input as one stream, keyed by its name. The caller flushes the producer. */
export async function publishInputs(inputs: readonly Input[], publishing: Publishing): Promise<Published> {
  const { producer, topic, monitor } = publishing;
  const totals: Published = { streams: 0, frames: 0, bytes: 0 };
  for (const [place, input] of inputs.entries()) {
    if (monitor.signal.aborted) break;
    const report = (fraction: number): void =>
      monitor.progress('publish', (place + fraction) / inputs.length, totals.frames);
    const send = (frame: StoredFrame, end: boolean): Promise<void> => {
      totals.frames++;
      totals.bytes += frame.bytes.length;
      return producer.send({ topic, key: input.stream, value: frame.bytes, headers: frameHeaders(frame, end) });
    };
    // One frame is held back, so that the last can say that it is.
    let held: StoredFrame | undefined;
    for await (const frame of framesOf(input, publishing, report)) {
      if (held) await send(held, false);
      held = frame;
    }
    if (held) {
      await send(held, true);
      totals.streams++;
    }
    report(1);
  }
  return totals;
}
