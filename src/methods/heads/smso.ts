// Statistically-motivated second-order pooling (Yu and Salzmann 2018). The variance of a shot along each of
// p learned directions is chi-squared for Gaussian descriptors, so its root is nearly normal (Eqs. 3-7):
//
//   code_j = beta_j + gamma_j (sqrt(2 k w_j^T Y w_j / w_j^T Sigma w_j) - sqrt(2 k - 1))
//
// Departures. Every shot is rescaled to one count n, whose centring leaves k = n - 1 degrees of freedom.
// Sigma is the training set's covariance, frozen, and alpha is recomputed from w, so a direction's length has no
// effect. The batch normalisation takes its variances from the same Sigma, and its gain and shift drop out.
import type { z } from 'zod';
import type { EncoderKind } from '../encoder/encoder.js';
import { zeros } from '../maths/matrix.js';
import { flag, oneOf } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import {
  centred,
  columnMeans,
  columnSums,
  mapped,
  plus,
  power,
  sumOfAll,
  times,
  weighted,
} from '../tensors/algebra.js';
import { reshaped, stacked } from '../tensors/shapes.js';
import { diagonalOf } from '../tensors/spectral.js';
import type { Tensor } from '../tensors/tape.js';
import type { Head, Space, Summary, Weights } from './head.js';
import { headEncoder } from './head-encoder.js';
import {
  dimsOption,
  lengthOption,
  randomLayer,
  rankOption,
  reduced,
  reductionsIn,
  sampleOption,
  startReduction,
  WIDE_PROJECTION,
} from './reduction.js';
import { trainingOptions } from './trainer.js';

/** A network's 7x7 map. */
const FREEDOM = 48;
/** Keeps the logarithm and the roots' slopes finite for a constant shot. */
const LEAST_RATIO = 1e-4;

const options = {
  length: lengthOption,
  dims: dimsOption(64),
  rank: rankOption(1),
  transform: oneOf('root', 'log', 'cube-root', 'none')
    .default('root')
    .describe('What makes the variances normal: `root`, `log`, `cube-root` or `none`.'),
  scale: flag().default(true).describe('Whether each value has a learned scale,'),
  bias: flag().default(true).describe('and a learned bias.'),
  route: oneOf('covariance', 'direct')
    .default('covariance')
    .describe('By the `covariance`, or `direct` from a sample, which is cheaper for few, long descriptors.'),
  sample: sampleOption.describe("For `direct`, the most of a shot's descriptors that are kept."),
};
type Options = z.output<z.ZodObject<typeof options>>;

/** From chi-squared values over their `k` degrees of freedom to nearly standard normal ones. */
export function gaussianised(ratios: Tensor, transform: Options['transform'], k: number): Tensor {
  const floored = (ratio: number): number => Math.max(ratio, 0) + LEAST_RATIO;
  const by = (
    of: (ratio: number) => number,
    slope: (ratio: number) => number,
    mean: number,
    variance: number,
  ): Tensor => {
    const gain = 1 / Math.sqrt(variance);
    return mapped(
      ratios,
      (ratio) => gain * (of(floored(ratio)) - mean),
      (ratio) => gain * slope(floored(ratio)),
    );
  };
  if (transform === 'root') return by(Math.sqrt, (x) => 0.5 / Math.sqrt(x), Math.sqrt(1 - 1 / (2 * k)), 1 / (2 * k));
  if (transform === 'log') return by(Math.log, (x) => 1 / x, -1 / k, 2 / k);
  if (transform === 'cube-root') return by(Math.cbrt, (x) => 1 / (3 * Math.cbrt(x * x)), 1 - 2 / (9 * k), 2 / (9 * k));
  return by(Number, () => 1, 1, 2 / k);
}

/** Eq. 3, as one row. */
export const variancesAlong = (directions: Tensor, covariance: Tensor): Tensor =>
  columnSums(weighted(times(covariance, directions), directions));

/** The same by Eq. 11. */
function directVariances(directions: Tensor, descriptors: Tensor): Tensor {
  const along = times(centred(descriptors), directions);
  return columnMeans(weighted(along, along));
}

/** The directions after batch normalisation, and one over the training set's variance along each. */
function normalised(weights: Weights, space: Space, rank: number): Weights {
  const population = reduced(space.covariance, reductionsIn(weights, rank));
  const along = weighted(weights.directions, reshaped(power(diagonalOf(population), -0.5), 1));
  return { along, precisions: power(variancesAlong(along, population), -1) };
}

export const smsoHead = ({ length, dims, rank, transform, scale, bias, route, sample }: Options): Head => ({
  biased: true,
  sample: route === 'direct' ? sample : undefined,
  start: (space, random) => ({
    ...startReduction(space, dims, rank, random),
    directions: randomLayer(Math.min(dims, space.covariance.rows), length, random),
    ...(scale && { logScale: zeros(1, length) }),
    ...(bias && { bias: zeros(1, length) }),
  }),
  constants: (weights, space) => normalised(weights, space, rank),
  forward(weights, shots, space): Tensor {
    const reductions = reductionsIn(weights, rank);
    const { along: directions, precisions } = weights.along ? weights : normalised(weights, space, rank);
    const variancesOf = (shot: Summary): Tensor =>
      route === 'direct'
        ? sumOfAll(reductions.map((layer) => directVariances(directions, times(shot.sample, layer))))
        : variancesAlong(directions, reduced(shot.covariance, reductions));
    const ratios = weighted(stacked(shots.map(variancesOf)), precisions);
    const normal = gaussianised(ratios, transform, FREEDOM);
    const stretched = scale
      ? weighted(
          normal,
          mapped(weights.logScale, Math.exp, (_, y) => y),
        )
      : normal;
    return bias ? plus(stretched, weights.bias) : stretched;
  },
});

export const smso: Method<EncoderKind> = defineMethod({
  name: 'smso',
  summary: "a short code of the descriptors' deviations along learned directions",
  options: { ...options, ...trainingOptions(8, 0.01) },
  suits: WIDE_PROJECTION,
  create: (chosen) => headEncoder(smsoHead(chosen), chosen),
});
