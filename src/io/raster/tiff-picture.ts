// A TIFF that sharp can't show, as an 8-bit picture: floats, signed or complex samples, many bands, ZSTD or LERC.
import { InputError } from '../../errors.js';
import type { Picture } from '../../methods/picture/frame.js';
import type { Samples } from '../../methods/radar/strip.js';
import { LIMITS } from '../limits.js';
import { TOO_MANY_PIXELS } from '../media/image.js';
import { memoryStore, type Raster, type SampleType, typeOf } from './raster.js';
import { openRaster, stripsOf } from './read-strips.js';
import { firstImage, PHOTOMETRIC, photometricOf } from './tiff.js';

type Range = readonly [black: number, white: number];

const FLOAT_RANGES: readonly Range[] = [
  [0, 1],
  [0, 255],
];
/** What black and white usually are. */
const USUAL_RANGES: Readonly<Partial<Record<SampleType, readonly Range[]>>> = {
  int8: [[-128, 127]],
  uint16: [[0, 65_535]],
  int16: [[-32_768, 32_767]],
  float32: FLOAT_RANGES,
  float64: FLOAT_RANGES,
};
/** Values that reach no further than this into a usual range were not made for it. */
const LEAST_REACH = 1 / 16;
/** The share of values at each end that does not count, such as a radar's bright targets. */
const OUTLIERS = 0.01;
const MOST_SAMPLED = 100_000;

/** The first three bands are red, green and blue. Of fewer, the first is grey. No-data is NaN. */
function levelOf({ bands, complex, noData }: Raster): (samples: Samples, pixel: number, channel: number) => number {
  return (samples, pixel, channel) => {
    const at = pixel * bands + (bands < 3 ? 0 : channel);
    if (complex) return Math.hypot(samples[2 * at], samples[2 * at + 1]);
    return samples[at] === noData ? NaN : samples[at];
  };
}

/** A usual range if the values suit one, so that the frames of a sequence agree; or else the values' own. */
async function rangeOf(raster: Raster): Promise<Range> {
  const level = levelOf(raster);
  const step = Math.ceil((raster.width * raster.sceneHeight) / MOST_SAMPLED);
  const values: number[] = [];
  let usual: readonly Range[] = [];
  for await (const { samples, width, height } of stripsOf(raster)) {
    if (samples instanceof Uint8Array) return [0, 255];
    usual = USUAL_RANGES[typeOf(samples)] ?? [];
    for (let pixel = 0; pixel < width * height; pixel += step)
      values.push(level(samples, pixel, 0), level(samples, pixel, 1), level(samples, pixel, 2));
  }
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  const skipped = Math.floor(OUTLIERS * sorted.length);
  const [low, high] = [sorted[skipped], sorted[sorted.length - 1 - skipped]];
  const fitting = usual.filter(([black, white]) => black <= low && high <= white);
  const reached = fitting.find(([, white]) => Math.max(-low, high) > LEAST_REACH * white);
  return reached ?? (low < high ? [low, high] : (fitting[0] ?? [sorted[0], sorted[sorted.length - 1]]));
}

export async function pictureOfTiff(bytes: Uint8Array): Promise<Picture> {
  const store = memoryStore(bytes);
  const image = await firstImage(store);
  const raster = await openRaster(store, 'stored');
  const { width, sceneHeight: height } = raster;
  if (width * height > LIMITS.pixels) throw new InputError(TOO_MANY_PIXELS);
  const photometric = await photometricOf(image);
  if (photometric > PHOTOMETRIC.palette)
    throw new InputError(
      "this TIFF's compression or samples are supported only for grey and RGB; save it with deflate",
    );
  const palette = photometric === PHOTOMETRIC.palette ? await image.fileDirectory.loadValue('ColorMap') : undefined;
  const range = palette ? [0, 65_535] : await rangeOf(raster);
  const [black, white] = photometric === PHOTOMETRIC.whiteIsZero ? [range[1], range[0]] : range;
  const level = levelOf(raster);
  const pixels = new Uint8ClampedArray(3 * width * height);
  for await (const { samples, top, height: rows } of stripsOf(raster)) {
    for (let pixel = 0, at = 3 * top * width; pixel < width * rows; pixel++) {
      for (let channel = 0; channel < 3; channel++) {
        const stored = level(samples, pixel, channel);
        const value = palette ? Number(palette[(channel * palette.length) / 3 + stored]) : stored;
        pixels[at++] = (255 * (value - black)) / (white - black);
      }
    }
  }
  return { width, height, format: 'rgb24', pixels: new Uint8Array(pixels.buffer) };
}
