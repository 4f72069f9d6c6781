// Squared distances d whose exp(-sigma d) is a positive definite kernel (Harandi, Salzmann and Porikli 2016):
//
//   Euclidean   |x - y|^2
//   Stein       ln det((A + B) / 2) - ln det(A B) / 2        Eq. 10, between covariances
//   projection  p - |A^T B|^2                                Eq. 11, between subspaces
//
// Eq. 11 has no p, which scales the kernel by a constant that would overflow.
import { kernels } from '../../kernels/load.js';
import { pivotsOf } from '../../kernels/plain/stein.js';
import { type Matrix, rowOf, triangleOf } from '../../kernels/types.js';
import { productInto, transpose, zeros } from '../maths/matrix.js';
import { reusedArrays } from '../workspace.js';
import { covarianceAt } from './covariances.js';
import { subspaceAt } from './subspaces.js';

/** A function of two points, for many pairs at once. */
export interface Pairwise {
  /** Readies points, a row each, to be compared. */
  lift(points: Matrix): Matrix;
  /** Both are lifted. It fills `out` with a row for each point, and a column for each of the `others`. */
  against(others: Matrix): (points: Matrix, out: Float32Array) => void;
}

export function tableOf(pairwise: Pairwise, points: Matrix, others: Matrix): Matrix {
  const table = zeros(points.rows, others.rows);
  pairwise.against(others)(points, table.values);
  return table;
}

function liftedBy(points: Matrix, columns: number, fill: (point: Float32Array, out: Float32Array) => void): Matrix {
  const lifted = zeros(points.rows, columns);
  for (let i = 0; i < points.rows; i++) fill(rowOf(points, i), rowOf(lifted, i));
  return lifted;
}

/** One product: [x, |x|^2, 1] times [-2 y, 1, |y|^2]. */
export const euclidean: Pairwise = {
  lift: (points) =>
    liftedBy(points, points.columns + 2, (point, out) => {
      let length = 0;
      for (let d = 0; d < point.length; d++) length += point[d] * point[d];
      out.set(point);
      out[point.length] = length;
      out[point.length + 1] = 1;
    }),
  against(others) {
    const factors = transpose(others);
    const dims = others.columns - 2;
    for (let i = 0; i < dims * others.rows; i++) factors.values[i] *= -2;
    rowOf(factors, dims + 1).set(rowOf(factors, dims));
    rowOf(factors, dims).fill(1);
    return (points, out) => productInto(out, points, factors);
  },
};

export const stein = (size: number): Pairwise => ({
  lift: (points) =>
    liftedBy(points, triangleOf(size) + size, (point, out) => {
      const lower = covarianceAt(point, size);
      out.set(lower);
      out.set(
        pivotsOf(lower, size).map((pivot) => 1 / Math.sqrt(pivot)),
        lower.length,
      );
    }),
  against(others) {
    const columns = transpose(others);
    return (points, out) => kernels().steinDivergences(points, columns, size, out);
  },
});

export const projection = (size: number, rank: number): Pairwise => ({
  lift: (points) => liftedBy(points, rank * size, (point, out) => out.set(subspaceAt(point, rank))),
  against(others) {
    const vectors = transpose({ values: others.values, rows: others.rows * rank, columns: size });
    return (points, out) => {
      const cosines = reusedArrays('cosines', Float32Array, points.rows * rank * vectors.columns);
      productInto(cosines, { values: points.values, rows: points.rows * rank, columns: size }, vectors);
      out.fill(rank);
      for (let row = 0, at = 0; row < points.rows * rank; row++) {
        const first = Math.floor(row / rank) * others.rows;
        for (let j = first; j < first + others.rows; j++) {
          for (let b = 0; b < rank; b++, at++) out[j] -= cosines[at] * cosines[at];
        }
      }
    };
  },
});

/** exp(-sigma d). */
export const kernelOver = (distance: Pairwise, sigma: number): Pairwise => ({
  lift: distance.lift,
  against(others) {
    const measure = distance.against(others);
    return (points, out) => {
      measure(points, out);
      kernels().decay(out, sigma, out);
    };
  },
});

/** The nearest sigma at which the Stein kernel is positive definite (Sra 2012): a half step, or any from (n - 1) / 2 on. */
export function steinSigma(wanted: number, size: number): number {
  return wanted >= (size - 1) / 2 ? wanted : Math.max(1, Math.round(2 * wanted)) / 2;
}
