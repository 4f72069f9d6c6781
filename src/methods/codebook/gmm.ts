// A diagonal Gaussian mixture by expectation-maximisation (Inoue 2014, Eqs. 3.23-3.28), started from
// k-means. Two guards are ours: a floor under the variances, without which a component collapses onto
// repeated descriptors, and a restart of any component that has lost its points.
import type { z } from 'zod';
import { kernels } from '../../kernels/load.js';
import { type Matrix, rowOf, type Sums } from '../../kernels/types.js';
import { kMeans, nearestSums } from '../maths/k-means.js';
import { columnMoments, sliceRows, zeros } from '../maths/matrix.js';
import type { Random } from '../maths/random.js';
import { gaussiansOf, type Mixture } from '../mixture/mixture.js';
import { emptySums, newPosteriors } from '../mixture/statistics.js';
import { between, whole } from '../options.js';
import type { Learning } from '../parameters.js';
import { defineMethod, type Method } from '../slot.js';
import { reusedArrays } from '../workspace.js';
import type { CodebookTrainer } from './codebook.js';

const K_MEANS_ROUNDS = 10;
const POINTS_AT_ONCE = 32_768;
const POSTERIORS = 64;
const CUTOFF = -Math.log(1e-6);
/** In nats below a point's best component. It drops nothing that a float would hold in their sum. */
export const WIDE_CUTOFF = 30;
/** With less than two points' worth of mass, a component has no variance of its own. */
const LEAST_MASS = 2;
/** For a dimension that never varies in the whole sample. */
const LEAST_VARIANCE = 1e-8;
/** How far apart the halves of a split component start, in sigmas. */
const SPLIT_OFFSET = 0.2;

/** The E step. The likelihood is the mean logarithm over the points. */
export function expectation(sample: Matrix, mixture: Mixture): { sums: Sums; likelihood: number } {
  const gaussians = gaussiansOf(mixture);
  const sums = emptySums(mixture.means);
  let likelihood = 0;
  for (let first = 0; first < sample.rows; first += POINTS_AT_ONCE) {
    const points = sliceRows(sample, first, first + POINTS_AT_ONCE);
    const posteriors = newPosteriors(points.rows, POSTERIORS, reusedArrays);
    likelihood += kernels().assignExact(points, gaussians, CUTOFF, posteriors) / sample.rows;
    kernels().accumulate(points, posteriors, mixture.means, sums);
  }
  return { sums, likelihood };
}

/** Gives `empty` half of the heaviest component. */
function restart({ weights, means, variances }: Mixture, empty: number, random: Random): void {
  const heaviest = weights.indexOf(weights.reduce((most, weight) => Math.max(most, weight)));
  const total = weights[heaviest] + (empty === heaviest ? 0 : weights[empty]);
  weights[empty] = total / 2;
  weights[heaviest] = total / 2;
  rowOf(variances, empty).set(rowOf(variances, heaviest));
  const centre = rowOf(means, heaviest);
  for (const [d, variance] of rowOf(variances, heaviest).entries()) {
    const offset = (random() < 0.5 ? -SPLIT_OFFSET : SPLIT_OFFSET) * Math.sqrt(variance);
    rowOf(means, empty)[d] = centre[d] + offset;
    centre[d] -= offset;
  }
}

/** The M step, from sums taken about `centres`. `floors` has the least variance of each dimension. */
export function maximisation(sums: Sums, centres: Matrix, floors: Float64Array, random: Random): Mixture {
  const { rows: size, columns: dims } = centres;
  const total = sums.mass.reduce((sum, mass) => sum + mass);
  const weights = Float32Array.from(sums.mass, (mass) => mass / total);
  const mixture: Mixture = { weights, means: zeros(size, dims), variances: zeros(size, dims) };
  for (let i = 0; i < size * dims; i++) {
    const mass = sums.mass[Math.floor(i / dims)] || 1;
    const shift = sums.first[i] / mass;
    mixture.means.values[i] = centres.values[i] + shift;
    mixture.variances.values[i] = Math.max(sums.second[i] / mass - shift * shift, floors[i % dims]);
  }
  for (let k = 0; k < size; k++) if (sums.mass[k] < LEAST_MASS) restart(mixture, k, random);
  return mixture;
}

export const mixtureOptions = {
  iterations: whole(0, 10_000).default(30).describe('Rounds of expectation-maximisation.'),
  varianceFloor: between(1e-6, 1).default(0.01).describe("The least variance, as a share of the whole sample's."),
};
export const sizeOption = (byDefault: number): z.ZodDefault<z.ZodNumber> =>
  whole(1, 8192).default(byDefault).describe('Gaussians in the mixture.');
export const leastSampleFor = (size: number): number => 2 * LEAST_MASS * size;

interface Refining {
  readonly iterations: number;
  readonly varianceFloor: number;
  /** Applied after each M step. */
  adjust?(mixture: Mixture): Mixture;
}

/** The mixture that expectation-maximisation reaches from the clusters of these centres. */
export function mixtureFrom(
  sample: Matrix,
  centres: Matrix,
  { iterations, varianceFloor, adjust = (mixture) => mixture }: Refining,
  { random, progress }: Learning,
): Mixture {
  const floors = columnMoments(sample).variance.map((variance) => Math.max(variance * varianceFloor, LEAST_VARIANCE));
  let mixture = adjust(maximisation(nearestSums(sample, centres), centres, floors, random));
  for (let round = 1; round <= iterations; round++) {
    mixture = adjust(maximisation(expectation(sample, mixture).sums, mixture.means, floors, random));
    progress('mixture', round / iterations);
  }
  return mixture;
}

export function trainGmm(sample: Matrix, size: number, refining: Refining, learning: Learning): Mixture {
  learning.progress('mixture', 0);
  return mixtureFrom(sample, kMeans(sample, size, K_MEANS_ROUNDS, learning.random).centres, refining, learning);
}

export const gmm: Method<CodebookTrainer> = defineMethod({
  name: 'gmm',
  summary: 'k-means++, then expectation-maximisation',
  options: { size: sizeOption(256), ...mixtureOptions },
  create: ({ size, ...refining }): CodebookTrainer => ({
    leastSample: leastSampleFor(size),
    train: (sample, learning) => trainGmm(sample, size, refining, learning),
  }),
});
