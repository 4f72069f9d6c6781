// The Information Cut (Jenssen, Erdogmus, Hild, Principe and Eltoft 2007): for C clusters with memberships m,
//
//   IC = U / sqrt(product of v_c),   U = sum_ij (1 - m_i . m_j) k_ij / 2,   v_c = sum_ij m_ic m_jc k_ij        (Eq. 12)
//
// With S = K m, all of it follows from S, and the fixed point of Eqs. 19-20 is  m_ic <- m_ic (S_ic (1 + U / v_c))^2,
// normalised over c. K is never stored.
//
// Departure: at a narrow width a point follows whichever neighbour was sampled, so the labels come from the
// mean memberships over all the steps.
import { type Matrix, rowOf } from '../../kernels/types.js';
import { columnMoments, pickRows, product, transpose, zeros } from '../maths/matrix.js';
import { eachGapRow } from '../maths/neighbours.js';
import { drawIndices, type Random } from '../maths/random.js';
import { argMax, indices, sum } from '../maths/vector.js';

/** The paper adds 0.05 to each of three or so memberships. Many clusters share that much, or it would drown them. */
const FLOOR = { each: 0.05, all: 0.15 };
const ANNEALING = { from: 2, to: 0.5 };
const ROWS_AT_ONCE = 256;
/** Kernel values stay above e to this, since denormal floats would slow their product many times over. */
const LEAST_EXPONENT = -60;

function cutAndVolumes(memberships: Matrix, sums: Matrix): { cut: number; volumes: Float64Array } {
  const volumes = new Float64Array(memberships.columns);
  for (let i = 0; i < sums.values.length; i++) volumes[i % volumes.length] += memberships.values[i] * sums.values[i];
  return { cut: Math.max(0, sum(sums.values) - sum(volumes)) / 2, volumes };
}

/** log IC. It is Infinity if a cluster is empty. */
export function logInformationCut(memberships: Matrix, sums: Matrix): number {
  const { cut, volumes } = cutAndVolumes(memberships, sums);
  return volumes.includes(0) ? Infinity : Math.log(cut) - sum(volumes.map(Math.log)) / 2;
}

/** One step for all the points together, in place. `sums` may be any multiple of S. */
export function updateMemberships(memberships: Matrix, sums: Matrix): void {
  const { cut, volumes } = cutAndVolumes(memberships, sums);
  const { values, columns } = memberships;
  const gains = volumes.map((volume) => (volume > 0 ? 1 + cut / volume : 1));
  const floor = Math.min(FLOOR.each, FLOOR.all / columns);
  const row = new Float64Array(columns);
  for (let first = 0; first < values.length; first += columns) {
    let total = 0;
    for (let c = 0; c < columns; c++) {
      row[c] = values[first + c] * (sums.values[first + c] * gains[c]) ** 2;
      total += row[c];
    }
    // A point that no other reaches has no gradient.
    if (total > 0)
      for (let c = 0; c < columns; c++) values[first + c] = (row[c] / total + floor) / (1 + columns * floor);
  }
}

export function oneHot(labels: Int32Array, count: number): Matrix {
  const memberships = zeros(labels.length, count);
  for (const [i, label] of labels.entries()) memberships.values[i * count + label] = 1;
  return memberships;
}

export const hardLabels = (memberships: Matrix): Int32Array =>
  new Int32Array(memberships.rows).map((_, i) => argMax(rowOf(memberships, i)));

/** S over the `sampled` points, with k = exp(-d^2 / (4 sigma^2)) (Eq. 6 without its constant). */
export function parzenSums(
  points: Matrix,
  memberships: Matrix,
  sigma: number,
  sampled: ArrayLike<number> = indices(points.rows),
): Matrix {
  const columns = transpose(pickRows(memberships, sampled));
  const sums = zeros(points.rows, memberships.columns);
  const block = zeros(Math.min(ROWS_AT_ONCE, points.rows), sampled.length);
  const scale = -1 / (4 * sigma * sigma);
  eachGapRow(points, pickRows(points, sampled), (gaps, point) => {
    const place = point % block.rows;
    for (let j = 0; j < gaps.length; j++)
      block.values[place * gaps.length + j] = Math.exp(Math.max(scale * gaps[j], LEAST_EXPONENT));
    if (place < block.rows - 1 && point < points.rows - 1) return;
    sums.values.set(
      product(block, columns).values.subarray(0, (place + 1) * sums.columns),
      (point - place) * sums.columns,
    );
  });
  return sums;
}

/** Eq. 11, for features of unit variance. */
export const silvermanWidth = ({ rows, columns }: Omit<Matrix, 'values'>): number =>
  (4 / ((2 * columns + 1) * rows)) ** (1 / (columns + 4));

/** Each column with a mean of 0 and a deviation of 1, or less if its own is below `least`. */
export function standardised(points: Matrix, least = Number.MIN_VALUE): Matrix {
  const { mean, variance } = columnMoments(points);
  const scales = variance.map((own) => Math.max(least, Math.sqrt(own)));
  return {
    ...points,
    values: points.values.map((value, i) => (value - mean[i % mean.length]) / scales[i % mean.length]),
  };
}

export interface InformationCutting {
  readonly count: number;
  readonly steps: number;
  /** Whether the width falls from twice Silverman's to half (Sec. 3.2). */
  readonly anneal: boolean;
  /** The share of the points that each step looks at (Sec. 3.3). */
  readonly sample: number;
  readonly runs: number;
}

/** The labels of the run with the least cut. The points should have about unit variance. */
export function cutByInformation(points: Matrix, options: InformationCutting, random: Random): Int32Array {
  const { count, steps, anneal, sample, runs } = options;
  const sigma = silvermanWidth(points);
  const results = indices(runs).map(() => {
    const memberships = zeros(points.rows, count);
    for (let i = 0; i < points.rows; i++) {
      const row = new Float32Array(count).map(() => 1 - random());
      const total = sum(row);
      memberships.values.set(
        row.map((value) => value / total),
        i * count,
      );
    }
    const totals = zeros(points.rows, count);
    for (let step = 0; step < steps; step++) {
      const width = anneal ? ANNEALING.from + ((ANNEALING.to - ANNEALING.from) * step) / Math.max(1, steps - 1) : 1;
      const sampled = drawIndices(points.rows, Math.ceil(sample * points.rows), random);
      updateMemberships(memberships, parzenSums(points, memberships, width * sigma, sampled));
      for (let i = 0; i < totals.values.length; i++) totals.values[i] += memberships.values[i];
    }
    return hardLabels(totals);
  });
  const cuts = results
    .map((labels) => oneHot(labels, count))
    .map((hard) => logInformationCut(hard, parzenSums(points, hard, sigma)));
  return results[argMax(cuts.map((cut) => -cut))];
}
