// Four ways to estimate each training point's posterior over the classes (Fedorov, Sec. II-A.3).
import { kernels } from '../../../kernels/load.js';
import { type Matrix, rowOf } from '../../../kernels/types.js';
import { standardised } from '../../clustering/information-cut.js';
import { membersOf } from '../../graph/grouping.js';
import { symmetricEigen } from '../../maths/eigen.js';
import { asRow, columnMoments, pickRows, product, rowsOf, transpose, zeros } from '../../maths/matrix.js';
import { eachGapRow, nearestNeighbours } from '../../maths/neighbours.js';
import { covariance } from '../../maths/pca.js';
import { normal } from '../../maths/random.js';
import { softmax, sum } from '../../maths/vector.js';
import { gaussiansOf } from '../../mixture/mixture.js';
import { newPosteriors } from '../../mixture/statistics.js';
import type { Learning } from '../../parameters.js';
import { freshArrays } from '../../workspace.js';
import { leastSampleFor, trainGmm, WIDE_CUTOFF } from '../gmm.js';

const RIDGE = 1e-6;
/** The Parzen window is `factor` N^`power` deviations wide. */
const WINDOW = { factor: 1.06, power: -0.2 };
/** In squared widths. A member this much farther than the nearest adds next to nothing. */
const NEGLIGIBLE_GAP = 40;
const CLASS_MIXTURE = { size: 8, iterations: 15, varianceFloor: 0.01 };
const NETWORK = { hidden: 10, rounds: 150, rate: 0.5, momentum: 0.9 };

export interface Labelled {
  readonly points: Matrix;
  readonly labels: Int32Array;
  /** Of classes. */
  readonly count: number;
}

/** The labels' shares among a point and its nearest others (Eq. 39). */
export function byNeighbours({ points, labels, count }: Labelled, neighbours: number): Matrix {
  const { count: others, indices } = nearestNeighbours(points, neighbours - 1);
  const posteriors = zeros(points.rows, count);
  for (const [i, row] of rowsOf(posteriors).entries()) {
    for (const j of [i, ...indices.subarray(i * others, (i + 1) * others)]) row[labels[j]] += 1 / (others + 1);
  }
  return posteriors;
}

/** Bayes' rule (Eq. 40), from each class's log-density at every point. */
function byDensity({ points, labels, count }: Labelled, logDensity: (members: Matrix) => ArrayLike<number>): Matrix {
  const scores = zeros(count, points.rows);
  for (const [y, members] of membersOf({ labels, count }).entries()) {
    const row = rowOf(scores, y).fill(Math.log(members.length));
    const densities = members.length > 0 ? logDensity(pickRows(points, members)) : [];
    for (let i = 0; i < densities.length; i++) row[i] += densities[i];
  }
  const posteriors = transpose(scores);
  for (const row of rowsOf(posteriors)) softmax(row);
  return posteriors;
}

/** Log-densities under a Gaussian window on the whitened members, with the whitening's determinant (Eqs. 42-50). */
export function parzenDensity(members: Matrix, queries: Matrix): Float64Array {
  const { rows, columns: dims } = members;
  const { values, vectors } = symmetricEigen(covariance(members, Float32Array.from(columnMoments(members).mean)));
  const window = WINDOW.factor * rows ** WINDOW.power;
  const widths = values.map((value) => window * Math.sqrt(Math.max(value, RIDGE * (values[0] || 1))));
  const whitening = { ...vectors, values: vectors.values.map((value, i) => value / widths[Math.floor(i / dims)]) };
  const logVolume = Math.log(rows) + sum(widths.map((width) => Math.log(Math.sqrt(2 * Math.PI) * width)));
  const densities = new Float64Array(queries.rows);
  eachGapRow(product(queries, whitening), product(members, whitening), (gaps, query) => {
    let least = Infinity;
    let total = 0;
    for (let j = 0; j < rows; j++) least = Math.min(least, gaps[j]);
    for (let j = 0; j < rows; j++) if (gaps[j] - least < NEGLIGIBLE_GAP) total += Math.exp((least - gaps[j]) / 2);
    densities[query] = Math.log(total) - least / 2 - logVolume;
  });
  return densities;
}

export const byParzen = (data: Labelled): Matrix => byDensity(data, (members) => parzenDensity(members, data.points));

/** A small diagonal mixture for each class (Eqs. 51-52). */
export function byMixtures(data: Labelled, learning: Learning): Matrix {
  return byDensity(data, (members) => {
    const size = Math.max(1, Math.min(CLASS_MIXTURE.size, Math.floor(members.rows / leastSampleFor(1))));
    const gaussians = gaussiansOf(trainGmm(members, size, CLASS_MIXTURE, learning));
    const posteriors = newPosteriors(1, size, freshArrays);
    return rowsOf(data.points).map((point) => kernels().assignExact(asRow(point), gaussians, WIDE_CUTOFF, posteriors));
  });
}

interface Layer {
  readonly weights: Matrix;
  readonly bias: Float32Array;
  readonly speeds: Float32Array;
}

/** A step of gradient descent with momentum. `inputs` and `errors` have a column for each point. */
function descend({ weights, bias, speeds }: Layer, inputs: Matrix, errors: Matrix): void {
  const rate = NETWORK.rate / inputs.columns;
  for (const [i, slope] of product(errors, inputs).values.entries()) {
    speeds[i] = NETWORK.momentum * speeds[i] - rate * slope;
    weights.values[i] += speeds[i];
  }
  for (const [i, row] of rowsOf(errors).entries()) bias[i] -= rate * sum(row);
}

/** One tanh layer and a softmax, under the cross-entropy (Eqs. 53-64). */
export function byNetwork({ points, labels, count }: Labelled, { random }: Learning): Matrix {
  const inputs = standardised(points);
  const across = transpose(inputs);
  const [lower, upper] = [
    [NETWORK.hidden, points.columns],
    [count, NETWORK.hidden],
  ].map(([rows, from]): Layer => {
    const values = new Float32Array(rows * from).map(() => normal(random) / Math.sqrt(from));
    return {
      weights: { values, rows, columns: from },
      bias: new Float32Array(rows),
      speeds: new Float32Array(rows * from),
    };
  });
  for (let round = 0; ; round++) {
    const hidden = product(inputs, lower.weights, lower.bias);
    for (let i = 0; i < hidden.values.length; i++) hidden.values[i] = Math.tanh(hidden.values[i]);
    const outputs = product(hidden, upper.weights, upper.bias);
    for (const row of rowsOf(outputs)) softmax(row);
    if (round === NETWORK.rounds) return outputs;
    for (const [i, label] of labels.entries()) outputs.values[i * count + label] -= 1;
    const errors = product(outputs, transpose(upper.weights));
    for (let i = 0; i < errors.values.length; i++) errors.values[i] *= 1 - hidden.values[i] ** 2;
    descend(upper, transpose(hidden), transpose(outputs));
    descend(lower, across, transpose(errors));
  }
}
