// Moves the words to lose less of the labels (Fedorov, Sec. II-A). With soft weights w (Eq. 21), each point's posterior
// P, each word's own distribution pi, and D_ik = KL(P_i || pi_k), the loss is the mean of sum_k w_ik D_ik, and
//
//   its gradient for word k = beta mean_i w_ik (D_ik - sum_j w_ij D_ij) (x_i - m_k)
//
// The report's Eq. 24 has a factor w_ik too many.
import { kernels } from '../../../kernels/load.js';
import { type Matrix, type Posteriors, rowOf } from '../../../kernels/types.js';
import { roundGaussians } from '../../maths/k-means.js';
import { lineSearch } from '../../maths/line-search.js';
import { rowsOf, zeros } from '../../maths/matrix.js';
import { dot, sum } from '../../maths/vector.js';
import { emptySums, newPosteriors } from '../../mixture/statistics.js';
import { reusedArrays } from '../../workspace.js';
import { LEAST_CHANCE } from './information.js';

const KEPT_WEIGHTS = 32;
const CUTOFF = -Math.log(1e-5);
const LINE_TOLERANCE = 0.005;
/** The report stops at a gain of 0.1 in a sum over some hundred points. Ours is a mean. */
const LEAST_GAIN = 1e-4;

export interface Task {
  readonly points: Matrix;
  readonly posteriors: Matrix;
  readonly beta: number;
}

/** Valid until the next call. */
function softWeights({ points, beta }: Task, words: Matrix): Posteriors {
  const weights = newPosteriors(points.rows, KEPT_WEIGHTS, reusedArrays);
  kernels().assignExact(points, roundGaussians(words, beta), CUTOFF, weights);
  return weights;
}

/** Each word's distribution (Eq. 26), and its weight. */
export function wordPosteriors(task: Task, words: Matrix): { distributions: Matrix; masses: Float64Array } {
  const distributions = zeros(words.rows, task.posteriors.columns);
  const sums = emptySums(distributions);
  kernels().accumulate(task.posteriors, softWeights(task, words), distributions, sums);
  distributions.values.set(
    sums.first.map((total, i) => total / (sums.mass[Math.floor(i / distributions.columns)] || 1)),
  );
  return { distributions, masses: sums.mass };
}

/** D, with a row for each point. */
export function divergences({ posteriors }: Task, distributions: Matrix): Matrix {
  const logarithms = (chances: Float32Array): Float32Array => chances.map((p) => -Math.log(Math.max(p, LEAST_CHANCE)));
  const table = zeros(posteriors.rows, distributions.rows);
  const surprises = { ...distributions, values: logarithms(distributions.values) };
  kernels().multiply(posteriors, surprises, new Float32Array(table.columns), table.values);
  for (const [i, row] of rowsOf(table).entries()) {
    const entropy = dot(rowOf(posteriors, i), logarithms(rowOf(posteriors, i)));
    for (let k = 0; k < row.length; k++) row[k] -= entropy;
  }
  return table;
}

function pointLosses({ width, counts, components, weights }: Posteriors, table: Matrix): Float64Array {
  const losses = new Float64Array(table.rows);
  for (let i = 0; i < table.rows; i++) {
    for (let j = i * width; j < i * width + counts[i]; j++) {
      losses[i] += weights[j] * table.values[i * table.columns + components[j]];
    }
  }
  return losses;
}

/** Eq. 22, as a mean. */
export function softLoss(task: Task, words: Matrix, table: Matrix): number {
  return sum(pointLosses(softWeights(task, words), table)) / table.rows;
}

export function gradient(task: Task, words: Matrix, table: Matrix): Float64Array {
  const soft = softWeights(task, words);
  for (const [i, loss] of pointLosses(soft, table).entries()) {
    for (let j = i * soft.width; j < i * soft.width + soft.counts[i]; j++) {
      soft.weights[j] *= table.values[i * table.columns + soft.components[j]] - loss;
    }
  }
  const sums = emptySums(words);
  kernels().accumulate(task.points, soft, words, sums);
  return sums.first.map((total) => (task.beta * total) / table.rows);
}

/** A line search on the words, then their distributions anew, until little is gained. */
export function descend(task: Task, start: Matrix, rounds: number): { words: Matrix; losses: number[] } {
  let words = start;
  let step = words.rows / task.beta;
  const losses: number[] = [];
  for (;;) {
    const table = divergences(task, wordPosteriors(task, words).distributions);
    const loss = softLoss(task, words, table);
    const gain = (losses[losses.length - 1] ?? Infinity) - loss;
    losses.push(loss);
    if (losses.length > rounds || gain < LEAST_GAIN) return { words, losses };
    const slopes = gradient(task, words, table);
    const moved = (length: number): Matrix => ({
      ...words,
      values: words.values.map((value, i) => value - length * slopes[i]),
    });
    step = lineSearch((length) => softLoss(task, moved(length), table), loss, step, LINE_TOLERANCE).at;
    words = moved(step);
  }
}
