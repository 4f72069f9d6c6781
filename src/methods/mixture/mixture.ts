import type { Gaussians, Matrix } from '../../kernels/types.js';
import { alignedArray } from '../workspace.js';

/** A mixture of Gaussians with diagonal covariances, a row each. */
export interface Mixture {
  readonly weights: Float32Array;
  readonly means: Matrix;
  readonly variances: Matrix;
  /** Above 1 for a mixture of q-Gaussians. */
  readonly q?: number;
  /** For each component, the histogram bin that it is counted in, where they share bins. */
  readonly bins?: Float32Array;
}

function aligned(matrix: Matrix, change: (value: number) => number): Matrix {
  const values = alignedArray(Float32Array, matrix.values.length);
  for (let i = 0; i < values.length; i++) values[i] = change(matrix.values[i]);
  return { ...matrix, values };
}

/** The peak is w / sqrt((2 pi)^d det Sigma): Inoue 2014, Eq. 6.11, whose exponent is misprinted as 2/d. */
export function gaussiansOf({ weights, means, variances, q = 1 }: Mixture): Gaussians {
  const dims = means.columns;
  const logPeaks = weights.map((weight, k) => {
    let logPeak = Math.log(weight);
    for (let d = 0; d < dims; d++) logPeak -= Math.log(2 * Math.PI * variances.values[k * dims + d]) / 2;
    return logPeak;
  });
  return {
    means: aligned(means, (mean) => mean),
    precisions: aligned(variances, (variance) => 1 / variance),
    logPeaks,
    q,
  };
}
