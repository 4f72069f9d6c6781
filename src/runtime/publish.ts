import { setMaxListeners } from 'node:events';
import { causeOf, InputError } from '../errors.js';
import { inChunks } from '../io/kafka/chunks.js';
import { frameHeaders } from '../io/kafka/frame-message.js';
import { MAX_VALUE_BYTES } from '../io/kafka/headers.js';
import type { Producer } from '../io/kafka/producer.js';
import { cutSegments } from '../io/media/cut-segments.js';
import type { Input, Source } from '../io/media/inputs.js';
import { persistently } from '../io/media/live.js';
import { hasImageName, isUrl } from '../io/media/names.js';
import { type ReadOptions, readStored, type StoredFrame } from '../io/media/stored-frames.js';
import { readStoredStrips } from '../io/raster/stored-strips.js';
import { isLive } from './cameras.js';
import type { Monitor } from './monitor.js';

const SEGMENT_SECONDS = 10;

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
  if (source.kind === 'live' && format === 'copy') {
    // A segment is given when the next begins, so it may take as long as the camera leaves between key frames.
    const segments = persistently(
      (own) => cutSegments(source.path, { ...options, ...own }),
      source.stallSeconds + SEGMENT_SECONDS,
      options,
    );
    for await (const { frame } of segments) yield frame;
    return;
  }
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
    onOutage: (reason: string): void => monitor.problem(stream, reason),
    onDropped: (warning: string): void => monitor.warning(`${stream}: ${warning}`),
  };
  try {
    yield* storedOf(source, publishing, options);
  } catch (error) {
    monitor.problem(stream, causeOf(error));
  }
}

/** Sends each input as one stream, keyed by its name: files in turn, and cameras all at once. The caller flushes the producer. */
export async function publishInputs(inputs: readonly Input[], publishing: Publishing): Promise<Published> {
  const { producer, topic, monitor } = publishing;
  const totals: Published = { streams: 0, frames: 0, bytes: 0 };
  const files = inputs.filter((input) => !isLive(input));
  setMaxListeners(0, monitor.signal);

  async function send({ stream }: Input, frame: StoredFrame, end: boolean): Promise<void> {
    totals.frames++;
    totals.bytes += frame.bytes.length;
    const message = {
      topic,
      key: stream,
      value: frame.bytes,
      headers: frameHeaders(frame, end),
      timestamp: frame.timestamp,
    };
    for (const chunk of inChunks(message)) await producer.send(chunk);
  }

  async function sendFiles(): Promise<void> {
    for (const [place, input] of files.entries()) {
      if (monitor.signal.aborted) break;
      const report = (fraction: number): void =>
        monitor.progress('publish', (place + fraction) / files.length, totals.frames);
      // One frame is held back, so that the last can say that it is.
      let held: StoredFrame | undefined;
      for await (const frame of framesOf(input, publishing, report)) {
        if (held) await send(input, held, false);
        held = frame;
      }
      if (held) {
        await send(input, held, true);
        totals.streams++;
      }
      report(1);
    }
  }

  async function sendLive(input: Input): Promise<void> {
    let sent = 0;
    for await (const frame of framesOf(input, publishing, () =>
      monitor.progress('publish', undefined, totals.frames),
    )) {
      await send(input, frame, false);
      if (sent++ === 0) totals.streams++;
    }
  }

  await Promise.all([sendFiles(), ...inputs.filter(isLive).map(sendLive)]);
  return totals;
}
