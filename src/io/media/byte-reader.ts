import type { Readable } from 'node:stream';

/** Thrown when a stream ends in the middle of something. */
export class EndOfBytes extends Error {}

/** Reads exact lengths from a stream of chunks, and pulls a chunk only when it needs one. */
export interface ByteReader {
  atEnd(): Promise<boolean>;
  byte(): Promise<number>;
  /** Fills `target`. */
  into(target: Uint8Array): Promise<Uint8Array>;
}

export function byteReader(chunks: AsyncIterable<Uint8Array>): ByteReader {
  const source = chunks[Symbol.asyncIterator]();
  let chunk: Uint8Array = new Uint8Array(0);
  let at = 0;

  async function atEnd(): Promise<boolean> {
    while (at === chunk.length) {
      const next = await source.next();
      if (next.done) return true;
      chunk = next.value;
      at = 0;
    }
    return false;
  }

  return {
    atEnd,
    async byte(): Promise<number> {
      if (at === chunk.length && (await atEnd())) throw new EndOfBytes();
      return chunk[at++];
    },
    async into(target): Promise<Uint8Array> {
      for (let filled = 0; filled < target.length; ) {
        if (at === chunk.length && (await atEnd())) throw new EndOfBytes();
        const count = Math.min(target.length - filled, chunk.length - at);
        target.set(chunk.subarray(at, at + count), filled);
        filled += count;
        at += count;
      }
      return target;
    },
  };
}

export function slicesOf(bytes: Uint8Array, size: number): Uint8Array[] {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
}

/** A stream's own iterator joins its chunks, which copies them, and stops and starts the pipe for each. This reads `ahead` bytes. */
export async function* chunksOf(stream: Readable, ahead: number): AsyncGenerator<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let waiting = 0;
  let wake = (): void => undefined;
  let failure: Error | undefined;
  stream.on('data', (chunk: Uint8Array) => {
    chunks.push(chunk);
    waiting += chunk.length;
    if (waiting >= ahead) stream.pause();
    wake();
  });
  stream.on('error', (error) => {
    failure = error;
  });
  stream.on('close', () => wake());
  while (chunks.length > 0 || !stream.closed) {
    const chunk = chunks.shift();
    if (chunk) {
      waiting -= chunk.length;
      yield chunk;
    } else {
      stream.resume();
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
  }
  if (failure) throw failure;
}
