// The two things that a pipeline can take: how each is read from a source, and unpacked from its stored form.
import type { Source } from '../io/media/inputs.js';
import { decodeFrame, type ReadOptions, readStored, type StoredFrame } from '../io/media/stored-frames.js';
import { readStoredStrips, unpackStrips } from '../io/raster/stored-strips.js';

export interface Medium {
  read(source: Source, options: ReadOptions): AsyncIterable<StoredFrame>;
  /** Throws an InputError if it can't be decoded. */
  unpack(stored: StoredFrame): AsyncIterable<unknown>;
}

export const MEDIA: Readonly<Record<'frames' | 'strips', Medium>> = {
  frames: {
    read: readStored,
    async *unpack(stored): AsyncGenerator<unknown> {
      yield await decodeFrame(stored);
    },
  },
  strips: {
    // A file that ends early says so itself, so the pipeline is not told how many rows to expect.
    async *read(source, options): AsyncGenerator<StoredFrame> {
      for await (const { strip, ...stored } of readStoredStrips(source, options)) {
        yield { ...stored, strip: strip && { ...strip, sceneHeight: undefined } };
      }
    },
    unpack: unpackStrips,
  },
};
