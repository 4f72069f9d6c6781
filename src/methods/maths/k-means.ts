// Lloyd's k-means, started by k-means++ (Arthur and Vassilvitskii 2007).
import { kernels } from '../../kernels/load.js';
import { type Gaussians, type Matrix, type Posteriors, rowOf, type Sums } from '../../kernels/types.js';
import { emptySums, newPosteriors } from '../mixture/statistics.js';
import { freshArrays } from '../workspace.js';
import { dotRows, pickRows, sliceRows, squaredLengths, zeros } from './matrix.js';
import { drawIndices, type Random } from './random.js';

/** Seeding is the one step that can't be batched, so it looks at this many points a centre. */
const SEEDING_POINTS = 64;
/** Any cutoff that float scores can resolve will do, since only the best centre is kept. */
const CUTOFF = 1 / 16;

/** Draws each centre with a probability in proportion to its squared distance from those before. */
export function seedCentres(all: Matrix, size: number, random: Random): Matrix {
  const points = pickRows(all, drawIndices(all.rows, SEEDING_POINTS * size, random));
  const { rows } = points;
  const lengths = squaredLengths(points);
  const gaps = new Float64Array(rows).fill(Infinity);
  const chosen = [0];
  while (chosen.length < size) {
    const last = chosen[chosen.length - 1];
    const products = dotRows(points, rowOf(points, last));
    let total = 0;
    for (let i = 0; i < rows; i++) {
      gaps[i] = Math.min(gaps[i], Math.max(0, lengths[i] + lengths[last] - 2 * products[i]));
      total += gaps[i];
    }
    let next = 0;
    for (let left = random() * total - gaps[0]; left >= 0 && next < rows - 1; left -= gaps[next]) next++;
    chosen.push(next);
  }
  return pickRows(points, chosen);
}

/** Equal round Gaussians, under which the likeliest is the nearest. */
export function roundGaussians(means: Matrix, precision: number): Gaussians {
  const precisions = zeros(means.rows, means.columns);
  precisions.values.fill(precision);
  return { means, precisions, logPeaks: new Float32Array(means.rows), q: 1 };
}

/** Sums over each centre's nearest points. `nearest` is left with each point's centre. */
export function nearestSums(
  points: Matrix,
  centres: Matrix,
  nearest: Posteriors = newPosteriors(points.rows, 1, freshArrays),
): Sums {
  // Scores then stay near 1 whatever the data's unit, also for a lone centre at the origin.
  const precision =
    1 / (Math.max(...squaredLengths(centres), ...squaredLengths(sliceRows(points, 0, SEEDING_POINTS))) || 1);
  const sums = emptySums(centres);
  kernels().assignExact(points, roundGaussians(centres, precision), CUTOFF, nearest);
  kernels().accumulate(points, nearest, centres, sums);
  return sums;
}

export function nearestCentres(points: Matrix, centres: Matrix): Int32Array {
  const nearest = newPosteriors(points.rows, 1, freshArrays);
  nearestSums(points, centres, nearest);
  return Int32Array.from(nearest.components);
}

/** `size` centres, and the sums of their points about them. A centre with no point stays where it was. */
export function kMeans(points: Matrix, size: number, rounds: number, random: Random): { centres: Matrix; sums: Sums } {
  const centres = seedCentres(points, size, random);
  const nearest = newPosteriors(points.rows, 1, freshArrays);
  let sums = nearestSums(points, centres, nearest);
  for (let round = 0; round < rounds; round++) {
    for (let i = 0; i < centres.values.length; i++) {
      centres.values[i] += sums.first[i] / (sums.mass[Math.floor(i / points.columns)] || 1);
    }
    sums = nearestSums(points, centres, nearest);
  }
  return { centres, sums };
}
