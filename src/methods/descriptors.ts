import type { Matrix } from '../kernels/types.js';
import { concatenate } from './maths/vector.js';

/** `count` descriptors of `dims` values each, row by row. */
export interface Descriptors {
  readonly values: Float32Array;
  readonly count: number;
  readonly dims: number;
  /** x and y of each descriptor, as fractions of the frame. */
  readonly positions: Float32Array;
  /** Descriptors in a row, when they lie on a grid. The neighbour searches need it. */
  readonly gridWidth?: number;
}

/** What a descriptor's values stand for, where they are more than a vector. */
export interface DescriptorForm {
  /** They are two features end to end, and the second begins here. */
  readonly split?: number;
  /** They are coordinates of a covariance matrix, or of a subspace of `rank` dimensions, in the flat space of manifolds/. */
  readonly manifold?: { readonly kind: 'covariance' | 'subspace'; readonly size: number; readonly rank: number };
}

export function asMatrix({ values, count, dims }: Descriptors): Matrix {
  return { values, rows: count, columns: dims };
}

/** Descriptors that lie on no grid. Each is a neighbour of the next. */
export function listOfDescriptors(
  dims: number,
  rows: readonly Float32Array[],
  positions: ArrayLike<number>,
): Descriptors {
  const count = rows.length;
  return { values: concatenate(rows), count, dims, positions: Float32Array.from(positions), gridWidth: count };
}
