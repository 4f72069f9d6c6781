import { type Matrix, triangleOf } from '../types.js';

/** The pivots of a positive definite matrix, from its lower triangle, which is overwritten. */
export function pivotsOf(lower: Float64Array, size: number): Float64Array {
  const pivots = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    const row = triangleOf(i);
    for (let j = 1; j < i; j++) {
      for (let k = 0; k < j; k++) lower[row + j] -= lower[row + k] * lower[triangleOf(j) + k];
    }
    pivots[i] = lower[row + i];
    for (let j = 0; j < i; j++) {
      pivots[i] -= lower[row + j] ** 2 / pivots[j];
      lower[row + j] /= pivots[j];
    }
  }
  return pivots;
}

export function steinDivergences(points: Matrix, others: Matrix, size: number, out: Float32Array): void {
  const mean = new Float64Array(triangleOf(size));
  for (let i = 0; i < points.rows; i++) {
    for (let j = 0; j < others.columns; j++) {
      const own = (at: number): number => points.values[i * points.columns + at];
      const other = (at: number): number => others.values[at * others.columns + j];
      for (let at = 0; at < mean.length; at++) mean[at] = (own(at) + other(at)) / 2;
      const ratios = pivotsOf(mean, size).map((pivot, k) => pivot * own(mean.length + k) * other(mean.length + k));
      out[i * others.columns + j] = Math.log(
        Math.max(
          1,
          ratios.reduce((product, ratio) => product * ratio),
        ),
      );
    }
  }
}
