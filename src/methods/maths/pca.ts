// Principal components. Besides shortening descriptors, the rotation decorrelates them, which a
// mixture with diagonal covariances relies on (Inoue 2014, Sec. 3.2).
import { UsageError } from '../../errors.js';
import { kernels } from '../../kernels/load.js';
import { type Matrix, type Projection, rowOf } from '../../kernels/types.js';
import { asMatrix, type Descriptors } from '../descriptors.js';
import type { Workspace } from '../workspace.js';
import { symmetricEigen } from './eigen.js';
import { columnMoments, product, sliceRows, zeros } from './matrix.js';
import { dot } from './vector.js';

export interface Pca extends Projection {
  /** Where it is given, the last two outputs are a descriptor's place in the frame, times this (Sanchez et al. 2012). */
  readonly positionScale?: number;
}

export function covariance(sample: Matrix, mean: Float32Array): Float64Array[] {
  // Floats sum this many products accurately; the blocks are then added as doubles.
  const BLOCK = 2048;
  const dims = sample.columns;
  const sums = Array.from({ length: dims }, () => new Float64Array(dims));
  for (let first = 0; first < sample.rows; first += BLOCK) {
    const { values, rows } = sliceRows(sample, first, first + BLOCK);
    const transposed = zeros(dims, rows);
    for (let i = 0; i < rows; i++) {
      for (let d = 0; d < dims; d++) transposed.values[d * rows + i] = values[i * dims + d] - mean[d];
    }
    const block = product(transposed, transposed).values;
    for (let i = 0; i < block.length; i++) sums[Math.floor(i / dims)][i % dims] += block[i] / sample.rows;
  }
  return sums;
}

export function trainPca(sample: Matrix, dims: number): Pca {
  const mean = Float32Array.from(columnMoments(sample).mean);
  const { values } = sliceRows(symmetricEigen(covariance(sample, mean)).vectors, 0, dims);
  const basis: Matrix = { values: values.slice(), rows: dims, columns: sample.columns };
  return { basis, bias: Float32Array.from({ length: dims }, (_, d) => -dot(rowOf(basis, d), mean)) };
}

export function checkDims({ basis }: Pca, { dims }: Descriptors): void {
  if (dims !== basis.columns)
    throw new UsageError(`the PCA takes descriptors of ${basis.columns} values, and these have ${dims}`);
}

/** The descriptors whose projections are `values`, with their places written in where the PCA asks for that. */
export function asProjected(
  { basis, positionScale }: Pca,
  layout: Omit<Descriptors, 'values' | 'dims'>,
  values: Float32Array,
): Descriptors {
  for (let i = 0; positionScale && i < layout.count; i++) {
    values[(i + 1) * basis.rows - 2] = positionScale * (layout.positions[2 * i] - 0.5);
    values[(i + 1) * basis.rows - 1] = positionScale * (layout.positions[2 * i + 1] - 0.5);
  }
  return { ...layout, values, dims: basis.rows };
}

export function applyPca(pca: Pca, descriptors: Descriptors, workspace: Workspace): Descriptors {
  checkDims(pca, descriptors);
  const values = workspace('projected', Float32Array, descriptors.count * pca.basis.rows);
  kernels().project(asMatrix(descriptors), pca, values);
  return asProjected(pca, descriptors, values);
}
