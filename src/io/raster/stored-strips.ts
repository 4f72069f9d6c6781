// Strips in the form that they are sent in, between threads and over Kafka.
import { causeOf, InputError } from '../../errors.js';
import type { Strip } from '../../methods/radar/strip.js';
import type { Source } from '../media/inputs.js';
import { decodeFrame, type ReadOptions, type StoredFrame } from '../media/stored-frames.js';
import { memoryStore, samplesIn, typeOf } from './raster.js';
import { openRaster, stripsOf, stripsOfFile } from './read-strips.js';

function pack({ samples, time: _time, timestamp: _timestamp, ...layout }: Strip, index: number): StoredFrame {
  const bytes = new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength);
  return { index, time: 0, bytes, strip: { ...layout, type: typeOf(samples) } };
}

/** The files of a sequence are the strips of one scene, each under the last. */
export async function* readStoredStrips(
  source: Source,
  options: ReadOptions & { mostBytes?: number },
): AsyncGenerator<StoredFrame> {
  if (source.kind === 'unreadable') throw new InputError(source.reason);
  const paths = source.kind !== 'sequence' ? [source.path] : source.paths;
  let index = 0;
  for (const [place, path] of paths.entries()) {
    try {
      for await (const strip of stripsOfFile(path, options.mostBytes)) {
        if (options.signal?.aborted) return;
        options.onProgress?.((place + strip.top / (strip.sceneHeight ?? Infinity)) / paths.length);
        yield pack(source.kind === 'media' ? strip : { ...strip, top: undefined, sceneHeight: undefined }, index++);
      }
    } catch (error) {
      if (source.kind === 'media') throw error;
      options.onBadFrame?.(path, causeOf(error));
    }
  }
}

/** A message may also hold a whole file, which starts at `row` of its scene. */
export async function* unpackStrips(stored: StoredFrame): AsyncGenerator<Strip> {
  const { bytes, strip, raw, row, time, timestamp } = stored;
  if (strip) {
    const { type, ...layout } = strip;
    yield { ...layout, samples: samplesIn(bytes, type), time, timestamp };
  } else if (raw) {
    const { width, height, format, pixels } = await decodeFrame(stored);
    if (format === 'rgb24')
      throw new InputError('rgb24 is not a radar sample type; send one band, or uint8 with "bands"');
    yield { width, height, bands: 1, samples: pixels.subarray(0, width * height), top: row, time, timestamp };
  } else {
    for await (const part of stripsOf(await openRaster(memoryStore(bytes)))) {
      yield { ...part, top: (row ?? 0) + part.top, sceneHeight: undefined, time, timestamp };
    }
  }
}
