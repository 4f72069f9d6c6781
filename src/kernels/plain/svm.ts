import { type Matrix, rowOf } from '../types.js';

export function descendDual(
  kernel: Matrix,
  order: Int32Array,
  limits: Float64Array,
  coefficients: Float64Array,
  outputs: Float64Array,
): number {
  let largestChange = 0;
  for (const i of order) {
    const sign = limits[i] > 0 ? 1 : -1;
    const row = rowOf(kernel, i);
    const curvature = row[i] + 1;
    const unbounded = sign * coefficients[i] + (1 - sign * outputs[i]) / curvature;
    const change = sign * Math.min(Math.max(unbounded, 0), sign * limits[i]) - coefficients[i];
    if (change === 0) continue;
    coefficients[i] += change;
    for (let j = 0; j < row.length; j++) outputs[j] += change * (row[j] + 1);
    largestChange = Math.max(largestChange, Math.abs(change) * curvature);
  }
  return largestChange;
}
