// A radar scene in a file or a message, read a window at a time.
import { open } from 'node:fs/promises';
import { causeOf, InputError } from '../../errors.js';
import type { Samples, SceneLayout } from '../../methods/radar/strip.js';

export interface Raster extends SceneLayout {
  readonly sceneHeight: number;
  /** Rows [top, top + height), laid out as a Strip's. Reading down the scene is the quick way. */
  read(top: number, height: number): Promise<Samples>;
}

/** What to read of a TIFF with a palette, inks or white for zero: the brightness that it shows, or its own numbers. */
export type Values = 'shown' | 'stored';

/** Bytes that can be read at any place. */
export interface Store {
  readonly size: number;
  /** Always a buffer of its own. Throws an InputError if the bytes end before. */
  read(offset: number, length: number): Promise<Uint8Array<ArrayBuffer>>;
  close(): Promise<void>;
}

export const SAMPLE_TYPES = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
} as const;

export type SampleType = keyof typeof SAMPLE_TYPES;
export const isSampleType = (name: string): name is SampleType => Object.hasOwn(SAMPLE_TYPES, name);

export function typeOf(samples: Samples): SampleType {
  return (Object.keys(SAMPLE_TYPES) as SampleType[]).find(
    (type) => samples instanceof SAMPLE_TYPES[type],
  ) as SampleType;
}

/** Reverses each `size` bytes, in place. */
export function swapBytes(bytes: Uint8Array, size: number): void {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length - (bytes.length % size));
  if (size > 1) buffer[`swap${8 * size}` as 'swap16']();
}

/** The bytes as samples. They are copied only if they are not aligned, and swapped in place if big-endian. */
export function samplesIn(bytes: Uint8Array, type: SampleType, bigEndian = false): Samples {
  const size = SAMPLE_TYPES[type].BYTES_PER_ELEMENT;
  const own = bytes.byteOffset % size === 0 ? bytes : new Uint8Array(bytes);
  if (bigEndian) swapBytes(own, size);
  return new SAMPLE_TYPES[type](own.buffer as ArrayBuffer, own.byteOffset, Math.floor(own.length / size));
}

function checkEnd(end: number, size: number): void {
  if (end > size) throw new InputError(`it is cut off: it has ${size} bytes, and needs at least ${end}`);
}

export function memoryStore(bytes: Uint8Array): Store {
  return {
    size: bytes.length,
    async read(offset, length): Promise<Uint8Array<ArrayBuffer>> {
      checkEnd(offset + length, bytes.length);
      return new Uint8Array(bytes.subarray(offset, offset + length));
    },
    close: async () => undefined,
  };
}

export async function fileStore(path: string): Promise<Store> {
  const file = await open(path).catch((error: unknown) => {
    throw new InputError(causeOf(error));
  });
  const info = await file.stat();
  if (!info.isFile() || info.size === 0) {
    await file.close();
    throw new InputError(info.isFile() ? 'the file is empty' : 'it is not a plain file');
  }
  return {
    size: info.size,
    async read(offset, length): Promise<Uint8Array<ArrayBuffer>> {
      checkEnd(offset + length, info.size);
      const bytes = new Uint8Array(length);
      const { bytesRead } = await file.read(bytes, 0, length, offset);
      checkEnd(offset + length, offset + bytesRead);
      return bytes;
    },
    close: () => file.close(),
  };
}
