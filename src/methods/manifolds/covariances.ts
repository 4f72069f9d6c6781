// Covariance matrices as vectors: the lower triangle of the matrix logarithm, with the entries off the diagonal
// times root 2. The distance between two such vectors is the log-Euclidean one (Arsigny et al. 2007).
import { triangleOf } from '../../kernels/types.js';
import { spectrumOf } from '../maths/eigen.js';

/** The lower triangle of a function of a symmetric matrix, of which only that triangle is read. */
function triangleUnder(matrix: Float64Array, of: (value: number) => number): Float64Array {
  const { values, vectors } = spectrumOf(matrix);
  const size = values.length;
  const lower = new Float64Array(triangleOf(size));
  for (let k = 0; k < size; k++) {
    const result = of(values[k]);
    for (let i = 0, at = 0; i < size; i++) {
      const factor = result * vectors[k * size + i];
      for (let j = 0; j <= i; j++) lower[at++] += factor * vectors[k * size + j];
    }
  }
  return lower;
}

/** Of the matrix plus `ridge` times the identity. */
export function flattenCovariance(matrix: Float64Array, ridge: number): Float32Array {
  const lower = triangleUnder(matrix, (value) => Math.log(Math.max(value, 0) + ridge));
  for (let i = 0, at = 0; at < lower.length; i++, at++) for (let j = 0; j < i; j++) lower[at++] *= Math.SQRT2;
  return new Float32Array(lower);
}

/** The lower triangle of the matrix that was flattened. */
export function covarianceAt(flat: Float32Array, size: number): Float64Array {
  const logarithm = new Float64Array(size * size);
  for (let i = 0, at = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) logarithm[i * size + j] = flat[at++] * (i === j ? 1 : Math.SQRT1_2);
  }
  return triangleUnder(logarithm, Math.exp);
}
