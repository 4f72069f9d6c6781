// A TIFF's strips or tiles, as bytes in this machine's order. geotiff parses the file and supplies
// the rarer codecs; its own reader knows no complex samples, and no predictor on 64 bits or big-endian ones.
import { inflateSync } from 'node:zlib';
import type { GeoTIFFImage } from 'geotiff';
import { causeOf, InputError } from '../../errors.js';
import { LIMITS } from '../limits.js';
import { type Store, swapBytes } from './raster.js';
import { unpackBits, unpackLzw } from './tiff-codecs.js';

const NONE = 1;
const LZW = 5;
const PACKBITS = 32_773;
const ZSTD = 50_000;
const DEFLATE = [8, 32_946];
const PREDICTOR = { differences: 2, floats: 3 };
/** Some writers pad a small image's only strip to the rows that a strip could have. */
const PADDED_BYTES = 2 ** 26;

export interface BlockLayout {
  /** Bytes in a sample, both parts of a complex one included, and in one such part. */
  readonly sampleBytes: number;
  readonly partBytes: number;
  /** Samples side by side in a block's pixel. */
  readonly depth: number;
}

/** `count` rows of a block from its row `first` on, or undefined for a block that the file leaves out. */
export type BlockReader = (block: number, first: number, count: number) => Promise<Uint8Array | undefined>;

function addDifferences(bytes: Uint8Array<ArrayBuffer>, rowBytes: number, { sampleBytes, depth }: BlockLayout): void {
  const Words = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array, 8: BigUint64Array }[sampleBytes];
  if (!Words) throw new Error(`a predictor on ${8 * sampleBytes} bits is not supported`);
  for (let start = 0; start + rowBytes <= bytes.length; start += rowBytes) {
    const row = new Words(bytes.buffer, start, rowBytes / sampleBytes) as Uint32Array;
    for (let i = depth; i < row.length; i++) row[i] += row[i - depth];
  }
}

/** Each row holds the differences of its floats' highest bytes, then those of the next, and so on. */
function joinFloatBytes(bytes: Uint8Array, rowBytes: number, { sampleBytes, depth }: BlockLayout): void {
  const count = rowBytes / sampleBytes;
  for (let start = 0; start + rowBytes <= bytes.length; start += rowBytes) {
    const planes = bytes.slice(start, start + rowBytes);
    for (let i = depth; i < rowBytes; i++) planes[i] += planes[i - depth];
    for (let plane = 0; plane < sampleBytes; plane++) {
      for (let i = 0; i < count; i++) bytes[start + (i + 1) * sampleBytes - 1 - plane] = planes[plane * count + i];
    }
  }
}

async function codecOf(
  image: GeoTIFFImage,
  compression: number,
  blockBytes: number,
): Promise<(bytes: Uint8Array<ArrayBuffer>) => Promise<Uint8Array<ArrayBuffer>>> {
  if (compression === NONE) return async (bytes) => bytes;
  if (compression === LZW) return async (bytes) => unpackLzw(bytes, blockBytes);
  if (compression === PACKBITS) return async (bytes) => unpackBits(bytes, blockBytes);
  const most = Math.max(blockBytes, PADDED_BYTES);
  if (DEFLATE.includes(compression))
    return async (bytes) => new Uint8Array(inflateSync(bytes, { maxOutputLength: most }));
  if (compression === ZSTD) {
    // geotiff gives this decoder no size, and it then never returns from a damaged block.
    const zstd = new (await import('zstddec')).ZSTDDecoder();
    await zstd.init();
    return async (bytes) => new Uint8Array(zstd.decode(bytes, most));
  }
  const tag = (name: string): Promise<unknown> => image.fileDirectory.loadValue(name as 'JPEGTables');
  const parameters = {
    tileWidth: image.getTileWidth(),
    tileHeight: image.getTileHeight(),
    planarConfiguration: image.planarConfiguration,
    bitsPerSample: await tag('BitsPerSample'),
    predictor: 1,
    JPEGTables: await tag('JPEGTables'),
    LercParameters: await tag('LercParameters'),
  };
  const { getDecoder } = await import('geotiff');
  const decoder = await getDecoder(compression, parameters as never).catch(() => {
    throw new InputError(
      `TIFF compression ${compression} is not supported; convert it with "gdal_translate -co COMPRESS=DEFLATE"`,
    );
  });
  return async (bytes) => new Uint8Array((await decoder.decode(bytes.buffer)) as ArrayBuffer);
}

/** It keeps the last `kept` blocks that it decoded, which should be one row of them. */
export async function blockReaderOf(
  image: GeoTIFFImage,
  store: Store,
  layout: BlockLayout,
  kept: number,
): Promise<BlockReader> {
  const tags = image.fileDirectory;
  const [offsets, counts] = image.isTiled
    ? [await tags.loadValue('TileOffsets'), await tags.loadValue('TileByteCounts')]
    : [await tags.loadValue('StripOffsets'), await tags.loadValue('StripByteCounts')];
  const compression = Number((await tags.loadValue('Compression')) ?? NONE);
  const predictor = compression === NONE ? 1 : Number((await tags.loadValue('Predictor')) ?? 1);
  const rowBytes = image.getTileWidth() * layout.depth * layout.sampleBytes;
  const blockBytes = rowBytes * image.getTileHeight();
  // A block is decoded whole, unless it is not compressed.
  if (compression !== NONE && kept * blockBytes > LIMITS.wholeBytes) {
    throw new InputError('its blocks are too large to decode; convert it with "gdal_translate -co TILED=YES"');
  }
  const decompress = await codecOf(image, compression, blockBytes);

  async function decode(offset: number, length: number): Promise<Uint8Array> {
    const stored = await store.read(offset, length);
    try {
      const bytes = await decompress(stored);
      if (predictor === PREDICTOR.floats) joinFloatBytes(bytes, rowBytes, layout);
      else if (!image.littleEndian) swapBytes(bytes, layout.partBytes);
      if (predictor === PREDICTOR.differences) addDifferences(bytes, rowBytes, layout);
      return bytes;
    } catch (error) {
      throw new InputError(`the block at byte ${offset} is damaged (${causeOf(error)})`);
    }
  }

  const decoded = new Map<number, Uint8Array>();
  return async (block, first, count) => {
    const [offset, length] = [Number(offsets?.[block]), Number(counts?.[block])];
    if (Number.isNaN(offset + length)) throw new InputError(`it does not say where block ${block} is`);
    if (length === 0) return undefined;
    if (compression === NONE) return decode(offset + first * rowBytes, count * rowBytes);
    const bytes = decoded.get(block) ?? (await decode(offset, length));
    decoded.set(block, bytes);
    if (decoded.size > kept) decoded.delete(decoded.keys().next().value as number);
    if (bytes.length < (first + count) * rowBytes) throw new InputError(`the block at byte ${offset} is short of rows`);
    return bytes.subarray(first * rowBytes, (first + count) * rowBytes);
  };
}
