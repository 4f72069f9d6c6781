// What a quantizer loses of the labels (Fedorov, Sec. II). Posteriors are rows that add up to 1.
import { type Matrix, rowOf } from '../../../kernels/types.js';
import { totalsOf } from '../../graph/grouping.js';
import { rowsOf, stack, zeros } from '../../maths/matrix.js';
import { argMax, sum } from '../../maths/vector.js';

/** Keeps a divergence finite. */
export const LEAST_CHANCE = 1e-9;
const MOST_ROUNDS = 100;

/** Kullback-Leibler, in nats. */
export function divergence(p: Float32Array, q: Float32Array): number {
  let total = 0;
  for (let y = 0; y < p.length; y++) if (p[y] > 0) total += p[y] * Math.log(p[y] / Math.max(q[y], LEAST_CHANCE));
  return total;
}

/** Each group's mean posterior (Eq. 7). */
export function groupPosteriors(
  posteriors: Matrix,
  weights: ArrayLike<number>,
  labels: Int32Array,
  count: number,
): Matrix {
  const totals = totalsOf({ labels, count }, weights);
  const means = zeros(count, posteriors.columns);
  for (const [i, k] of labels.entries()) {
    for (const [y, chance] of rowOf(posteriors, i).entries())
      rowOf(means, k)[y] += (chance * weights[i]) / (totals[k] || 1);
  }
  return means;
}

/** Eq. 10. With one group it is all the information that there is (Eq. 3). */
export function informationLoss(
  posteriors: Matrix,
  weights: ArrayLike<number>,
  labels: Int32Array,
  count: number,
): number {
  const means = groupPosteriors(posteriors, weights, labels, count);
  return sum(rowsOf(posteriors).map((row, i) => weights[i] * divergence(row, rowOf(means, labels[i])))) / sum(weights);
}

/** k-means under the divergence (Eqs. 7 and 20), from centres that are each the worst served by those before. */
export function clusterPosteriors(posteriors: Matrix, weights: ArrayLike<number>, count: number): Int32Array {
  const rows = rowsOf(posteriors);
  const chosen = [rows[argMax(weights)]];
  for (let gaps = rows.map(() => Infinity); chosen.length < count; ) {
    gaps = gaps.map((gap, i) => Math.min(gap, weights[i] * divergence(rows[i], chosen[chosen.length - 1])));
    chosen.push(rows[argMax(gaps)]);
  }
  let centres = stack(chosen);
  let labels = new Int32Array(rows.length).fill(-1);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const own = rowsOf(centres);
    const next = Int32Array.from(rows, (row) => argMax(own.map((centre) => -divergence(row, centre))));
    if (next.every((label, i) => label === labels[i])) break;
    labels = next;
    centres = groupPosteriors(posteriors, weights, labels, count);
  }
  return labels;
}
