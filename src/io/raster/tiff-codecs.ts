// LZW and PackBits (TIFF 6.0, sections 13 and 9), into a buffer of the block's size. geotiff's decoders grow a plain
// array, and end the whole process on a block that is damaged or very large.
const CLEAR = 256;
const END = 257;
const FIRST_FREE = 258;
const CODE_BITS = { least: 9, most: 12 };

/** Gives at most `size` bytes. */
export function unpackLzw(bytes: Uint8Array, size: number): Uint8Array<ArrayBuffer> {
  const out = new Uint8Array(size);
  // Each code's string already stands in the output, so the table holds only where.
  const starts = new Uint32Array(2 ** CODE_BITS.most);
  const lengths = new Uint32Array(2 ** CODE_BITS.most);
  let [width, free, written] = [CODE_BITS.least, FIRST_FREE, 0];
  let [window, held, at] = [0, 0, 0];
  while (written < size) {
    for (; held < width && at < bytes.length; held += 8) window = (window << 8) | bytes[at++];
    if (held < width) break;
    held -= width;
    const code = (window >>> held) & ((1 << width) - 1);
    if (code === END) break;
    if (code === CLEAR) {
      width = CODE_BITS.least;
      free = FIRST_FREE;
      continue;
    }
    if (code >= free) throw new Error('it has an LZW code that is not yet defined');
    const length = code < CLEAR ? 1 : Math.min(lengths[code], size - written);
    if (code < CLEAR) out[written] = code;
    // Byte by byte, since the newest string ends with the first byte of this copy.
    else for (let i = 0, from = starts[code]; i < length; i++) out[written + i] = out[from + i];
    if (free < starts.length) {
      starts[free] = written;
      lengths[free++] = length + 1;
    }
    written += length;
    if (free === 1 << width && width < CODE_BITS.most) width++;
  }
  return out.subarray(0, written);
}

/** Gives at most `size` bytes. */
export function unpackBits(bytes: Uint8Array, size: number): Uint8Array<ArrayBuffer> {
  const NOTHING = 128;
  const out = new Uint8Array(size);
  let written = 0;
  for (let at = 0; at < bytes.length - 1 && written < size; ) {
    const header = bytes[at++];
    if (header === NOTHING) continue;
    const literal = header < NOTHING;
    const count = Math.min(size - written, literal ? Math.min(header + 1, bytes.length - at) : 257 - header);
    if (literal) out.set(bytes.subarray(at, at + count), written);
    else out.fill(bytes[at], written, written + count);
    at += literal ? count : 1;
    written += count;
  }
  return out.subarray(0, written);
}
