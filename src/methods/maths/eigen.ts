import { kernels } from '../../kernels/load.js';
import type { Matrix } from '../../kernels/types.js';

export interface Spectrum {
  /** Largest first. */
  readonly values: Float64Array;
  /** Unit eigenvectors, a row each. The entry of each that is farthest from 0 is positive. */
  readonly vectors: Float64Array;
}

/** Of a symmetric matrix given row by row. Only its lower triangle is read. */
export function spectrumOf(matrix: Float64Array): Spectrum {
  const values = new Float64Array(Math.round(Math.sqrt(matrix.length)));
  const vectors = new Float64Array(matrix.length);
  kernels().eigen(matrix, values, vectors);
  return { values, vectors };
}

/** Eigenvalues of a symmetric matrix, largest first, and their unit eigenvectors as rows. */
export function symmetricEigen(rows: readonly Float64Array[]): { values: number[]; vectors: Matrix } {
  const size = rows.length;
  const matrix = new Float64Array(size * size);
  for (const [i, row] of rows.entries()) matrix.set(row, i * size);
  const { values, vectors } = spectrumOf(matrix);
  return { values: [...values], vectors: { values: new Float32Array(vectors), rows: size, columns: size } };
}
