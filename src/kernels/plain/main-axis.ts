import { type Matrix, rowOf } from '../types.js';

const POWER_STEPS = 3;

export function alongMainAxis(vectors: Matrix, weights: Float64Array, rows: Int32Array, out: Float64Array): void {
  const sumOf = (term: (row: number, n: number) => number): number =>
    rows.reduce((sum, row, n) => sum + term(row, n), 0);
  const volume = sumOf((row) => weights[row]);
  const mean = new Float64Array(vectors.columns).map(
    (_, d) => sumOf((row) => weights[row] * rowOf(vectors, row)[d]) / volume,
  );
  const centred = Array.from(rows, (row) => mean.map((own, d) => vectors.values[row * vectors.columns + d] - own));
  let axis = centred[rows.length - 1];
  for (let step = 0; step <= POWER_STEPS; step++) {
    const length = Math.hypot(...axis) || 1;
    for (const [n, point] of centred.entries()) out[n] = point.reduce((sum, own, d) => sum + own * axis[d], 0) / length;
    axis = axis.map((_, d) => sumOf((row, n) => weights[row] * out[n] * centred[n][d]));
  }
}
