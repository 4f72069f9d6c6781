import type { Matrix, Posteriors, Sums } from '../types.js';

export function accumulate(points: Matrix, posteriors: Posteriors, means: Matrix, sums: Sums): void {
  const dims = points.columns;
  for (let i = 0; i < points.rows; i++) {
    for (let j = 0; j < posteriors.counts[i]; j++) {
      const k = posteriors.components[i * posteriors.width + j];
      const weight = posteriors.weights[i * posteriors.width + j];
      sums.mass[k] += weight;
      for (let d = 0; d < dims; d++) {
        const gap = points.values[i * dims + d] - means.values[k * dims + d];
        sums.first[k * dims + d] += weight * gap;
        sums.second[k * dims + d] += weight * gap * gap;
      }
    }
  }
}
