// Lloyd's k-means, started by k-means++ (Arthur and Vassilvitskii 2007).
import { kernels } from '../../kernels/load.js';
import { type Gaussians, type Matrix, type Posteriors, rowOf, type Sums } from '../../kernels/types.js';
import { emptySums, newPosteriors } from '../mixture/statistics.js';
import { freshArrays } from '../workspace.js';
import { pickRows, zeros } from './matrix.js';
import { drawIndices, type Random } from './random.js';

/** Seeding is the one step that can't be batched, so it looks at this many points a centre. */
const SEEDING_POINTS = 64;
/** Any cutoff that float scores can resolve will do, since only the best centre is kept. */
const CUTOFF = 1 / 16;

/** Draws each centre with a probability in proportion to its squared distance from those before. */
function seedCentres(all: Matrix, size: number, random: Random): Matrix {
  const points = pickRows(all, drawIndices(all.rows, SEEDING_POINTS * size, random));
  const { values, rows, columns } = points;
  const gaps = new Float64Array(rows).fill(Infinity);
  const chosen = [0];
  while (chosen.length < size) {
    const centre = rowOf(points, chosen[chosen.length - 1]);
    let total = 0;
    for (let i = 0; i < rows; i++) {
      let gap = 0;
      for (let d = 0; d < columns; d++) gap += (values[i * columns + d] - centre[d]) ** 2;
      gaps[i] = Math.min(gaps[i], gap);
      total += gaps[i];
    }
    let next = 0;
    for (let left = random() * total - gaps[0]; left >= 0 && next < rows - 1; left -= gaps[next]) next++;
    chosen.push(next);
  }
  return pickRows(points, chosen);
}

/** Sums over each centre's nearest points. Under equal round Gaussians, the likeliest is the nearest. */
function nearestSums(points: Matrix, centres: Matrix, nearest: Posteriors): Sums {
  const precisions = zeros(centres.rows, centres.columns);
  // Scaled to the centres, so that scores stay near 1 whatever the data's unit.
  precisions.values.fill(1 / (centres.values.reduce((sum, value) => sum + value * value, 0) / centres.rows || 1));
  const gaussians: Gaussians = { means: centres, precisions, logPeaks: new Float32Array(centres.rows) };
  const sums = emptySums(centres);
  kernels().assignExact(points, gaussians, CUTOFF, nearest);
  kernels().accumulate(points, nearest, centres, sums);
  return sums;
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
