// The basis that sVLAD and Nystrom VLAD share (Harandi, Salzmann and Porikli 2016).
import type { Matrix } from '../../kernels/types.js';
import { spectrumOf } from '../maths/eigen.js';
import { zeros } from '../maths/matrix.js';

/** A direction with less of the largest eigenvalue holds mostly the rounding of floats. */
const LEAST_SHARE = 1e-5;

/**
 * U Lambda^(-1/2) of some points' Gram matrix, in `rank` columns. A row of kernel values against those points,
 * times this, is orthonormal coordinates in their span (Eqs. 6-7, which lack a transpose). Dropped directions are zeros.
 */
export function basisOf(gram: Matrix, rank: number): Matrix {
  const { values, vectors } = spectrumOf(new Float64Array(gram.values));
  const basis = zeros(gram.rows, rank);
  for (let k = 0; k < rank && values[k] > LEAST_SHARE * values[0]; k++) {
    const scale = 1 / Math.sqrt(values[k]);
    for (let i = 0; i < gram.rows; i++) basis.values[i * rank + k] = scale * vectors[k * gram.rows + i];
  }
  return basis;
}
