// Speckle gives its scale away by its shape. The cube root of a gamma variable is all but symmetric
// (Wilson and Hilferty 1931), so within an even patch intensity leans far to the right, amplitude a
// little, and decibels to the left. Texture adds a lean to the right, so only the most even patches count.
import { concatenate, quantile } from '../maths/vector.js';
import type { Scale } from './strip.js';

const PATCH = 16;
const MOST_PATCHES = 256;
const EVEN_SHARE = 0.5;
const LEAST_PATCHES = 4;
/** Decibels: more of the values are negative than noise subtraction would leave, and some are far below 0. */
const NEGATIVE = { share: 0.02, below: -1 };
/** No scene in decibels has a median above this. */
const MOST_DECIBELS = 120;
const LEFT_SKEW = -0.1;
/** One look of amplitude has 0.52, and texture adds a little. */
const MOST_AMPLITUDE_VARIATION = 0.66;

interface Patch {
  /** Standard deviation over mean. */
  readonly variation: number;
  readonly skewness: number;
}

function measure(values: Float32Array): Patch {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  let squares = 0;
  let cubes = 0;
  for (const value of values) {
    squares += (value - mean) * (value - mean);
    cubes += (value - mean) * (value - mean) * (value - mean);
  }
  const deviation = Math.sqrt(squares / values.length);
  return { variation: deviation / mean, skewness: cubes / values.length / deviation ** 3 };
}

function patchesOf(rows: readonly Float32Array[]): Float32Array[] {
  const corners: number[][] = [];
  for (let y = 0; y < rows.length; y += PATCH) {
    const middle = rows[Math.min(rows.length - 1, y + PATCH / 2)];
    for (let x = 0; x < middle.length; x += PATCH)
      if (middle.subarray(x, x + PATCH).some(Number.isFinite)) corners.push([x, y]);
  }
  const stride = Math.ceil(corners.length / MOST_PATCHES);
  return corners
    .filter((_, i) => i % stride === 0)
    .map(([x, y]) =>
      concatenate(rows.slice(y, y + PATCH).map((row) => row.subarray(x, x + PATCH))).filter(Number.isFinite),
    );
}

/** `lean` is skewness over variation: 2 for gamma intensity and about 1 for its square root, at any number of looks. */
function isIntensity(lean: number, variation: number, median: number): boolean {
  if (lean < 1.45) return false;
  const likeGamma = lean < 2.1;
  if (likeGamma && variation > 0.4) return true;
  // Textured amplitude leans as far. But calibrated ground lies near -12 dB, which is 0.06 or else 0.25.
  if (median < 0.6) return median < 0.15;
  return likeGamma;
}

/** `rows` are one band's, with no-data as NaN. `bytes` says that they were stored in 8 unsigned bits. */
export function guessScale(rows: readonly Float32Array[], bytes: boolean): Scale {
  // A picture has been stretched and clipped for the eye, which leaves nothing to go by.
  if (bytes) return 'amplitude';
  const patches = patchesOf(rows);
  const values = concatenate(patches);
  const median = quantile(values, 0.5);
  const low = quantile(values, NEGATIVE.share);
  if (median < 0 || (low < NEGATIVE.below && median < MOST_DECIBELS)) return 'db';
  const full = patches.filter(({ length }) => length === PATCH ** 2).map(measure);
  const varied = full.filter(({ skewness }) => Number.isFinite(skewness)).sort((a, b) => a.variation - b.variation);
  if (varied.length < LEAST_PATCHES) return 'amplitude';
  const even = varied.slice(0, Math.ceil(EVEN_SHARE * varied.length));
  const [skewness, variation] = (['skewness', 'variation'] as const).map((key) =>
    quantile(
      even.map((patch) => patch[key]),
      0.5,
    ),
  );
  const whole = values.every(Number.isInteger);
  if (skewness < LEFT_SKEW && median < MOST_DECIBELS && !whole) return 'db';
  if (variation > MOST_AMPLITUDE_VARIATION) return 'intensity';
  return whole || !isIntensity(skewness / variation, variation, median) ? 'amplitude' : 'intensity';
}
