import { causeOf, InputError } from '../../errors.js';
import { checkSize, type Strip, samplesInRow } from '../../methods/radar/strip.js';
import { LIMITS } from '../limits.js';
import { isImage, isTiff } from '../media/image.js';
import { isUrl } from '../media/names.js';
import { openMstar } from './mstar.js';
import { openNpy } from './npy.js';
import { openPicture } from './picture.js';
import { fileStore, type Raster, type Store, type Values } from './raster.js';

const HEAD_BYTES = 64;
const MOST_ROWS = 64;
const MOST_BYTES = 2 ** 23;

/** By its first bytes, not its name. */
async function openByKind(store: Store, values: Values): Promise<Raster> {
  const head = await store.read(0, Math.min(store.size, HEAD_BYTES));
  const text = Buffer.from(head).toString('latin1');
  if (isTiff(head)) return (await import('./tiff.js')).openTiff(store, values);
  if (text.startsWith('\x93NUMPY')) return openNpy(store);
  if (text.includes('PhoenixHeaderVer')) return openMstar(store);
  if (isImage(head)) return openPicture(store);
  throw new InputError('it is not a TIFF, .npy, MSTAR, JPEG or PNG scene');
}

export async function openRaster(store: Store, values: Values = 'shown'): Promise<Raster> {
  const raster = await openByKind(store, values);
  checkSize({ ...raster, height: raster.sceneHeight });
  if (raster.width * raster.sceneHeight > LIMITS.scenePixels)
    throw new InputError(`the scene has more than ${LIMITS.scenePixels} pixels`);
  return raster;
}

/** Cuts a raster into strips of at most `mostBytes` with their layout, or of one row. It reads a strip only when that is pulled. */
export async function* stripsOf(
  { read, ...layout }: Raster,
  mostBytes: number = MOST_BYTES,
): AsyncGenerator<Strip & { top: number }> {
  const rowBytes = samplesInRow(layout) * (await read(0, 1)).BYTES_PER_ELEMENT;
  const rows = Math.max(1, Math.min(MOST_ROWS, Math.floor((mostBytes - JSON.stringify(layout).length) / rowBytes)));
  for (let top = 0; top < layout.sceneHeight; top += rows) {
    const height = Math.min(rows, layout.sceneHeight - top);
    yield { ...layout, top, height, samples: await read(top, height) };
  }
}

export async function* stripsOfFile(
  path: string,
  mostBytes?: number,
  values?: Values,
): AsyncGenerator<Strip & { top: number }> {
  if (isUrl(path)) throw new InputError('a radar scene must be a file; download it first');
  const store = await fileStore(path);
  try {
    yield* stripsOf(await openRaster(store, values), mostBytes);
  } finally {
    await store.close();
  }
}

/**
 * The strips of a GeoTIFF, .npy, MSTAR, JPEG or PNG file. A damaged file gives the strips that it has,
 * and then an InputError.
 */
export async function* readStrips(path: string): AsyncGenerator<Strip, void, undefined> {
  try {
    yield* stripsOfFile(path);
  } catch (error) {
    throw new InputError(`${path}: ${causeOf(error)}`, { cause: error });
  }
}
