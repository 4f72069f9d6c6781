// Global covariance pooling (Wang, Zhang, Wu, Ren, Li, Zuo and Hu 2020, Eqs. 1-2): one triangle of
//
//   Z = (X^T J X + epsilon I)^(1/2)
//
// where J centres and divides by N. Departure: the backward pass of Eq. 6 divides by differences of
// eigenvalues, so it is taken in the equal form of tensors/spectral.ts, which divides by sums of their roots.
import type { EncoderKind } from '../encoder/encoder.js';
import { oneOf } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { stacked, triangle } from '../tensors/shapes.js';
import { matrixFunction, ROOT } from '../tensors/spectral.js';
import type { Head } from './head.js';
import { headEncoder } from './head-encoder.js';
import { dimsOption, rankOption, reduced, reductionsIn, startReduction, WIDE_PROJECTION } from './reduction.js';
import { trainingOptions } from './trainer.js';

/** Beside variances near 1. A covariance of no more descriptors than dimensions is singular. */
export const RIDGE = 1e-4;

interface Options {
  readonly dims: number;
  readonly rank: number;
  readonly root: 'exact' | 'none';
}

export const covarianceHead = ({ dims, rank, root }: Options): Head => ({
  start: (space, random) => startReduction(space, dims, rank, random),
  forward: (weights, shots) =>
    stacked(
      shots.map((shot) => {
        const matrix = reduced(shot.covariance, reductionsIn(weights, rank));
        return triangle(root === 'exact' ? matrixFunction(matrix, ROOT, RIDGE) : matrix);
      }),
    ),
});

export const covariancePooling: Method<EncoderKind> = defineMethod({
  name: 'covariance',
  summary: "the matrix square root of the descriptors' covariance",
  options: {
    dims: dimsOption(64),
    rank: rankOption(1),
    root: oneOf('exact', 'none').default('exact').describe('`exact`, or `none` for the covariance as it is.'),
    ...trainingOptions(8, 0.02),
  },
  suits: WIDE_PROJECTION,
  create: (options) => headEncoder(covarianceHead(options), options),
});
