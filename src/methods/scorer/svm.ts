// A two-class support vector machine (Inoue 2014, Sec. 3.3), by coordinate descent on its dual
// (Hsieh et al. 2008). It works on the Gram matrix: codes are far longer than they are many, and
// one matrix serves every concept.
import { type Matrix, rowOf } from '../../kernels/types.js';
import { drawIndices, type Random } from '../maths/random.js';

const TOLERANCE = 1e-3;
const MOST_PASSES = 1000;

/**
 * Minimises |w|^2 / 2 + b^2 / 2 + sum cost_i max(0, 1 - y_i (w.x_i + b)), and returns the c_i of
 * w = sum c_i x_i and b = sum c_i. Each class has half of the total cost, however rare it is.
 */
export function trainSvm(kernel: Matrix, labels: Uint8Array, cost: number, random: Random): Float64Array {
  const count = labels.length;
  const positives = labels.reduce((sum, label) => sum + label, 0);
  const limits = [count - positives, positives].map((size) => (cost * count) / (2 * size));
  const coefficients = new Float64Array(count);
  const outputs = new Float64Array(count);
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    let largestChange = 0;
    for (const i of drawIndices(count, count, random)) {
      const sign = labels[i] ? 1 : -1;
      const row = rowOf(kernel, i);
      const curvature = row[i] + 1;
      const unbounded = sign * coefficients[i] + (1 - sign * outputs[i]) / curvature;
      const change = sign * Math.min(Math.max(unbounded, 0), limits[labels[i]]) - coefficients[i];
      if (change === 0) continue;
      coefficients[i] += change;
      for (let j = 0; j < count; j++) outputs[j] += change * (row[j] + 1);
      largestChange = Math.max(largestChange, Math.abs(change) * curvature);
    }
    if (largestChange < TOLERANCE) break;
  }
  return coefficients;
}
