import { causeOf, InputError } from '../errors.js';
import { inChunks } from '../io/kafka/chunks.js';
import { frameHeaders } from '../io/kafka/frame-message.js';
import { MAX_VALUE_BYTES } from '../io/kafka/headers.js';
import type { Producer } from '../io/kafka/producer.js';
import { cutSegments } from '../io/media/cut-segments.js';
import type { Input, Source } from '../io/media/inputs.js';
import { hasImageName, isUrl } from '../io/media/names.js';
import { type ReadOptions, readStored, type StoredFrame } from '../io/media/stored-frames.js';
import { readStoredStrips } from '../io/raster/stored-strips.js';
import type { Monitor } from './monitor.js';

export interface Publishing {
  readonly producer: Producer;
  readonly topic: string;
  readonly format: 'jpeg' | 'raw' | 'copy';
  /** Reads the inputs as radar scenes. */
  readonly sar?: boolean;
  /** Sends the sound of files too. */
  readonly sound?: boolean;
  readonly monitor: Monitor;
}

export interface Published {
  streams: number;
  frames: number;
  bytes: number;
}

async function* storedOf(
  source: Source,
  { format, sar }: Publishing,
  options: Omit<ReadOptions, 'codec'>,
): AsyncGenerator<StoredFrame> {
  if (sar) return yield* readStoredStrips(source, { ...options, codec: 'raw', mostBytes: MAX_VALUE_BYTES });
  const wholeVideo = source.kind === 'media' && !hasImageName(source.path);
  if (format !== 'copy' || !wholeVideo)
    return yield* readStored(source, { ...options, codec: format === 'raw' ? 'raw' : 'jpeg' });
  if (source.start !== undefined || source.end !== undefined)
    throw new InputError("a range can't be cut without decoding; use --format jpeg");
  yield* cutSegments(source.path, options);
}

/** An input's frames, ready to send. A fault is reported and ends them, so that the stream is still closed. */
async function* framesOf(
  { stream, source }: Input,
  publishing: Publishing,
  onProgress: (fraction: number) => void,
): AsyncGenerator<StoredFrame> {
  const { monitor } = publishing;
  const options = {
    signal: monitor.signal,
    // A URL would have to be opened twice.
    sound: publishing.sound && source.kind === 'media' && !isUrl(source.path),
    onProgress,
    onWarning: monitor.warning,
    onBadFrame: monitor.problem,
  };
  try {
    yield* storedOf(source, publishing, options);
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
    const send = async (frame: StoredFrame, end: boolean): Promise<void> => {
      totals.frames++;
      totals.bytes += frame.bytes.length;
      const message = { topic, key: input.stream, value: frame.bytes, headers: frameHeaders(frame, end) };
      for (const chunk of inChunks(message)) await producer.send(chunk);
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
