// Memory that goes back to the system when we say so. An ordinary buffer waits for the collector, and then stays with
// its thread's allocator, where the other threads can't use it. A resizable one has pages of its own.

/** Less is not worth pages of its own. */
const LEAST_BYTES = 2 ** 16;

/** The same bytes, in memory that `giveBack` can free. */
export function inOwnPages(bytes: Uint8Array): Uint8Array {
  if (bytes.length < LEAST_BYTES) return bytes;
  const copy = new Uint8Array(new ArrayBuffer(bytes.length, { maxByteLength: bytes.length }));
  copy.set(bytes);
  return copy;
}

/** Empties what `inOwnPages` has copied, and leaves other bytes as they are. */
export function giveBack({ buffer }: Uint8Array): void {
  if (buffer instanceof ArrayBuffer && buffer.resizable) buffer.resize(0);
}
