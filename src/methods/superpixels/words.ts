// Codewords that describe regions (Brendel and Todorovic 2010, Sec. 3): k-means on colour and MR8.
//
// Departure: MR8's strongest edge and bar over six orientations are taken over all of them, from derivatives of a
// round Gaussian, which takes three blurs and not 36 filters.

import type { Grouping } from '../graph/grouping.js';
import { kMeans, nearestCentres } from '../maths/k-means.js';
import { pickRows, zeros } from '../maths/matrix.js';
import { seededRandom } from '../maths/random.js';
import { spreadIndices } from '../maths/vector.js';
import { type Bands, bandOf, blurred } from '../picture/bands.js';

const CODEWORDS = 100;
const SIGMAS = [1, 2, 4];
const COLUMNS = 3 + 2 * SIGMAS.length + 2;
/** Makes a unit of the responses' roots about as telling as a unit of colour. */
const TEXTURE_GAIN = 6;
const MOST_DESCRIBED = 40_000;
const TRAINING = { points: 4000, rounds: 6 };

/** The codeword of each of `pixels`, which are spread evenly over the picture. */
export interface Words extends Grouping {
  readonly pixels: Int32Array;
}

export function wordsOf(image: Bands): Words {
  const { width, height } = image;
  const step = Math.ceil(Math.sqrt((width * height) / MOST_DESCRIBED));
  const across = Math.ceil(width / step);
  const pixels = new Int32Array(across * Math.ceil(height / step)).map(
    (_, i) => step * (Math.floor(i / across) * width + (i % across)),
  );
  const points = zeros(pixels.length, COLUMNS);
  for (const [scale, sigma] of SIGMAS.entries()) {
    const { values: light } = blurred(bandOf(image, 0), sigma);
    for (let n = 0; n < pixels.length; n++) {
      const i = pixels[n];
      const left = i % width > 0 ? -1 : 0;
      const right = (i + 1) % width > 0 ? 1 : 0;
      const up = i >= width ? -width : 0;
      const down = i + width < light.length ? width : 0;
      const xx = light[i + left] + light[i + right] - 2 * light[i];
      const yy = light[i + up] + light[i + down] - 2 * light[i];
      const xy = (light[i + down + right] + light[i + up + left] - light[i + down + left] - light[i + up + right]) / 4;
      const edge = Math.sqrt((light[i + right] - light[i + left]) ** 2 + (light[i + down] - light[i + up]) ** 2) / 2;
      const bar = Math.abs(xx + yy) / 2 + Math.sqrt((xx - yy) ** 2 / 4 + xy * xy);
      const row = n * COLUMNS;
      points.values[row + scale] = image.values[scale * light.length + i];
      points.values[row + 3 + 2 * scale] = TEXTURE_GAIN * Math.sqrt(sigma * edge);
      points.values[row + 4 + 2 * scale] = TEXTURE_GAIN * sigma * Math.sqrt(bar);
      // The Gaussian and its Laplacian are left at the last scale.
      points.values[row + COLUMNS - 2] = light[i] / 2;
      points.values[row + COLUMNS - 1] = sigma * sigma * (xx + yy);
    }
  }
  const sample = pickRows(points, spreadIndices(points.rows, TRAINING.points));
  const { centres } = kMeans(sample, Math.min(CODEWORDS, sample.rows), TRAINING.rounds, seededRandom(CODEWORDS));
  return { pixels, labels: nearestCentres(points, centres), count: centres.rows };
}
