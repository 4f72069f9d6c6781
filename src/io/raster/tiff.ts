// TIFF and BigTIFF: tiled or striped, with bands side by side or in planes, real or complex.
import type { GeoTIFFImage } from 'geotiff';
import { causeOf, InputError } from '../../errors.js';
import { checkSize, type Samples } from '../../methods/radar/strip.js';
import { openPicture } from './picture.js';
import {
  isSampleType,
  memoryStore,
  type Raster,
  SAMPLE_TYPES,
  type SampleType,
  type Store,
  samplesIn,
  type Values,
} from './raster.js';
import { blockReaderOf } from './tiff-blocks.js';
import { gainsOf, georeferenceOf, noDataOf, scaleOf } from './tiff-metadata.js';

const FORMATS: Readonly<Record<number, string>> = { 1: 'uint', 2: 'int', 3: 'float', 5: 'int', 6: 'float' };
const FIRST_COMPLEX_FORMAT = 5;
export const PHOTOMETRIC = { whiteIsZero: 0, blackIsZero: 1, palette: 3, cmyk: 5, yCbCr: 6 };
/** Their samples are not brightness. */
const CODED = [PHOTOMETRIC.whiteIsZero, PHOTOMETRIC.palette, PHOTOMETRIC.cmyk];
const LONGEST_DIRECTORY = 2 ** 16;
const ALPHAS = [1, 2];

const damage = (error: unknown): InputError =>
  error instanceof InputError ? error : new InputError(`the TIFF is cut off or damaged (${causeOf(error)})`);

export async function firstImage(store: Store): Promise<GeoTIFFImage> {
  // The parser asks for more than it needs, and minds no zeros after the end.
  const slice = async ({ offset, length }: { offset: number; length: number }): Promise<ArrayBuffer> => {
    if (length > Math.max(store.size, LONGEST_DIRECTORY)) throw new Error('a tag is longer than the file');
    const bytes = new Uint8Array(length);
    bytes.set(await store.read(offset, Math.max(1, Math.min(length, store.size - offset))));
    return bytes.buffer;
  };
  const source = { fetch: (slices: Parameters<typeof slice>[0][]) => Promise.all(slices.map(slice)) };
  // Before Node 20.19 it can't be required, as a bundled script would do with a static import.
  const { GeoTIFF } = await import('geotiff');
  try {
    return await (await GeoTIFF.fromSource(source as never)).getImage();
  } catch (error) {
    throw damage(error);
  }
}

export async function photometricOf(image: GeoTIFFImage): Promise<number> {
  return Number((await image.fileDirectory.loadValue('PhotometricInterpretation')) ?? PHOTOMETRIC.blackIsZero);
}

async function extrasOf(image: GeoTIFFImage): Promise<number[]> {
  return Array.from((await image.fileDirectory.loadValue('ExtraSamples')) ?? [], Number);
}

/** Whether it says that it has bands beyond its colours that are not alpha, such as near infrared. */
export async function hasExtraBands(bytes: Uint8Array): Promise<boolean> {
  const extras = await extrasOf(await firstImage(memoryStore(bytes)));
  return extras.length > 0 && !extras.some((kind) => ALPHAS.includes(kind));
}

/** Reads windows of the first `bands` bands, as they are stored. */
async function windowsOf(
  image: GeoTIFFImage,
  store: Store,
  type: SampleType,
  parts: number,
  bands: number,
  fill: number,
): Promise<Raster['read']> {
  const [width, blockWidth, blockHeight] = [image.getWidth(), image.getTileWidth(), image.getTileHeight()];
  if (![blockWidth, blockHeight].every((side) => Number.isInteger(side) && side > 0))
    throw new InputError(`the TIFF is damaged: its blocks are ${blockWidth}x${blockHeight}`);
  const [across, down] = [Math.ceil(width / blockWidth), Math.ceil(image.getHeight() / blockHeight)];
  const [planes, depth] = image.planarConfiguration === 2 ? [bands, 1] : [1, image.getSamplesPerPixel()];
  const partBytes = SAMPLE_TYPES[type].BYTES_PER_ELEMENT;
  const readBlock = await blockReaderOf(
    image,
    store,
    { partBytes, sampleBytes: parts * partBytes, depth },
    planes * across,
  );
  const [from, to, copied] = [depth * parts, bands * parts, Math.min(depth, bands) * parts];

  function copyRow(out: Samples, at: number, block: Samples | undefined, start: number, columns: number): void {
    if (block && from === to && planes === 1) {
      out.set(block.subarray(start, start + columns * from), at);
      return;
    }
    for (let x = 0; x < columns; x++) {
      for (let i = 0; i < copied; i++) out[at + x * to + i] = block ? block[start + x * from + i] : fill;
    }
  }

  return async (top, height) => {
    const out = new SAMPLE_TYPES[type](height * width * to);
    for (let y = top; y < top + height; ) {
      const count = Math.min(blockHeight - (y % blockHeight), top + height - y);
      for (let i = 0; i < planes * across; i++) {
        const [plane, left] = [Math.floor(i / across), (i % across) * blockWidth];
        const bytes = await readBlock(
          (plane * down + Math.floor(y / blockHeight)) * across + (i % across),
          y % blockHeight,
          count,
        );
        const block = bytes && samplesIn(bytes, type);
        for (let row = 0; row < count; row++) {
          copyRow(
            out,
            ((y - top + row) * width + left) * to + plane * parts,
            block,
            row * blockWidth * from,
            Math.min(blockWidth, width - left),
          );
        }
      }
      y += count;
    }
    return out;
  };
}

async function rasterOf(image: GeoTIFFImage, store: Store, values: Values): Promise<Raster> {
  const [format, bits] = [image.getSampleFormat(), image.getBitsPerSample()];
  const complex = format >= FIRST_COMPLEX_FORMAT;
  const type = `${FORMATS[format]}${complex ? bits / 2 : bits}`;
  checkSize({ width: image.getWidth(), height: image.getHeight(), bands: image.getSamplesPerPixel() });
  const place = { georeference: await georeferenceOf(image), scale: await scaleOf(image) };
  const photometric = await photometricOf(image);
  if (bits < 8 || photometric === PHOTOMETRIC.yCbCr) return { ...(await openPicture(store)), ...place };
  if (values === 'shown' && CODED.includes(photometric) && (type === 'uint8' || type === 'uint16')) {
    // One that is too large or too unusual for sharp is still read, as it is stored.
    const picture = await openPicture(store).catch(() => undefined);
    if (picture) return { ...picture, ...place };
  }
  if (!isSampleType(type))
    throw new InputError(`samples of type ${type} are not supported; convert it with "gdal_translate -ot Float32"`);

  const extras = await extrasOf(image);
  const bands = image.getSamplesPerPixel() - Number(ALPHAS.includes(extras[extras.length - 1]));
  const noData = await noDataOf(image);
  const read = await windowsOf(image, store, type, complex ? 2 : 1, bands, noData ?? 0);
  const raster = { width: image.getWidth(), sceneHeight: image.getHeight(), bands, complex, ...place };
  const gains = await gainsOf(image, bands);
  if (complex || gains.every(({ gain, offset }) => gain === 1 && offset === 0)) return { ...raster, noData, read };
  const scaled = (value: number, i: number): number =>
    value === noData ? NaN : value * gains[i % bands].gain + gains[i % bands].offset;
  return { ...raster, read: async (top, height) => Float64Array.from(await read(top, height), scaled) };
}

/** Tags are parsed only when they are asked for, so a damaged one may turn up at any step. */
export async function openTiff(store: Store, values: Values): Promise<Raster> {
  return rasterOf(await firstImage(store), store, values).catch((error: unknown) => {
    throw damage(error);
  });
}
