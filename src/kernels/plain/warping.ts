import type { Matrix } from '../types.js';

export function warpDistances(query: Float32Array, { values, rows, columns }: Matrix, out: Float32Array): void {
  for (let reference = 0; reference < columns; reference++) {
    const totals = new Float64Array(rows).fill(Infinity);
    for (let i = 0; i < rows; i++) {
      let diagonal = i === 0 ? 0 : Infinity;
      for (let j = 0; j < rows; j++) {
        const above = totals[j];
        totals[j] =
          (values[j * columns + reference] - query[i]) ** 2 +
          Math.min(diagonal, above, j > 0 ? totals[j - 1] : Infinity);
        diagonal = above;
      }
    }
    out[reference] = Math.sqrt(totals[rows - 1]);
  }
}
