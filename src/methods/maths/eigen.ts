import { createRequire } from 'node:module';
import type { Matrix } from '../../kernels/types.js';
import { zeros } from './matrix.js';

/** Eigenvalues of a symmetric matrix, largest first, and their unit eigenvectors as rows. */
export function symmetricEigen(rows: readonly Float64Array[]): { values: number[]; vectors: Matrix } {
  // Loaded here since only training needs it, and every worker thread would pay for it at start.
  const { EigenvalueDecomposition } = createRequire(import.meta.url)('ml-matrix') as typeof import('ml-matrix');
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    rows.map((row) => [...row]),
    { assumeSymmetric: true },
  );
  const order = realEigenvalues.map((_, i) => i).sort((a, b) => realEigenvalues[b] - realEigenvalues[a]);
  const vectors = zeros(rows.length, rows.length);
  for (const [rank, i] of order.entries()) vectors.values.set(eigenvectorMatrix.getColumn(i), rank * rows.length);
  return { values: order.map((i) => realEigenvalues[i]), vectors };
}
