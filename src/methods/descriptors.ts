import { kernels } from '../kernels/load.js';
import { type Matrix, SIFT_DIMS, type SiftImage } from '../kernels/types.js';
import { concatenate } from './maths/vector.js';
import { reusedArrays } from './workspace.js';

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

/** Kept apart from the descriptors, so that a copy with other values does not inherit it. */
const unmade = new WeakMap<Descriptors, SiftImage>();

/** Dense SIFT that is made, in a reused array, only if its values are read. A kernel may instead make it as it goes. */
export function deferredSift(source: SiftImage, layout: Omit<Descriptors, 'values' | 'dims'>): Descriptors {
  let values: Float32Array;
  const descriptors: Descriptors = {
    get values(): Float32Array {
      if (unmade.delete(descriptors)) {
        values = reusedArrays('descriptors', Float32Array, layout.count * SIFT_DIMS);
        kernels().denseSift(source.image, source.grid, values);
      }
      return values;
    },
    dims: SIFT_DIMS,
    ...layout,
  };
  unmade.set(descriptors, source);
  return descriptors;
}

export const unmadeSift = (descriptors: Descriptors): SiftImage | undefined => unmade.get(descriptors);
