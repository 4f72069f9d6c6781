// A mixture of q-Gaussians (Inoue 2014, Ch. 5), whose long tails make assignment softer. With r the
// Mahalanobis distance from a mean,
//
//   density ~ (1 + (q - 1) / (3 - q) r^2)^(-1 / (q - 1)) / sqrt(det Sigma)        (Eq. 5.2)
//
// Its M step is the Gaussian one, with the variances scaled by (5 - 3q) / (3 - q) (Eqs. 5.14-5.21).
// In d dimensions the density has finite mass only for q < 1 + 2 / d, but posteriors need no more
// than its shape. Departure: a descriptor keeps only its best 64 posteriors.
import { kernels } from '../../kernels/load.js';
import type { Matrix } from '../../kernels/types.js';
import { sliceRows } from '../maths/matrix.js';
import { gaussiansOf, type Mixture } from '../mixture/mixture.js';
import { newPosteriors } from '../mixture/statistics.js';
import { between } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { freshArrays } from '../workspace.js';
import type { CodebookTrainer } from './codebook.js';
import { leastSampleFor, mixtureOptions, sizeOption, trainGmm, WIDE_CUTOFF } from './gmm.js';

const MEASURED_POINTS = 8192;
/** A point's count of posteriors is a byte. */
const MOST_POSTERIORS = 255;

/** 1 when every point goes wholly to one component, and 0 when to all equally (Eq. 5.25). */
export function hardness(points: Matrix, mixture: Mixture): number {
  const size = mixture.weights.length;
  const posteriors = newPosteriors(points.rows, Math.min(size, MOST_POSTERIORS), freshArrays);
  kernels().assignExact(points, gaussiansOf(mixture), WIDE_CUTOFF, posteriors);
  let largest = 0;
  for (const [i, count] of posteriors.counts.entries()) {
    largest += Math.max(0, ...posteriors.weights.subarray(i * posteriors.width, i * posteriors.width + count));
  }
  return size === 1 ? 1 : (largest / points.rows - 1 / size) / (1 - 1 / size);
}

export const qGmm: Method<CodebookTrainer> = defineMethod({
  name: 'q-gmm',
  summary: 'a mixture of long-tailed q-Gaussians, which are always assigned in full',
  options: {
    size: sizeOption(256),
    q: between(1, 1.6).default(1.05).describe('1 is the Gaussian. Higher has longer tails.'),
    ...mixtureOptions,
  },
  suits: { encode: { method: 'supervector' } },
  create: ({ size, q, ...refining }): CodebookTrainer => ({
    leastSample: leastSampleFor(size),
    train(sample, learning): Mixture {
      const adjust = ({ variances, ...rest }: Mixture): Mixture => ({
        ...rest,
        q,
        variances: { ...variances, values: variances.values.map((variance) => (variance * (5 - 3 * q)) / (3 - q)) },
      });
      const mixture = trainGmm(sample, size, { ...refining, adjust }, learning);
      const measured = hardness(sliceRows(sample, 0, MEASURED_POINTS), mixture);
      learning.note?.(`the q-GMM's assignment hardness is ${measured.toFixed(2)}`);
      return mixture;
    },
  }),
});
