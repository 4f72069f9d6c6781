// Full bilinear pooling (Lin, RoyChowdhury and Maji 2015): the mean of x x^T, and the signed root of each
// entry. It is the baseline of SMSO and of compact bilinear pooling.
import type { EncoderKind } from '../encoder/encoder.js';
import { defineMethod, type Method } from '../slot.js';
import { signedRoots } from '../tensors/algebra.js';
import { stacked, triangle } from '../tensors/shapes.js';
import type { Head } from './head.js';
import { headEncoder } from './head-encoder.js';
import { dimsOption, reduced, startReduction, uncentred, WIDE_PROJECTION } from './reduction.js';
import { trainingOptions } from './trainer.js';

/** Beside variances near 1. */
export const KNEE = 1e-2;

export const bilinearHead = ({ dims }: { readonly dims: number }): Head => ({
  start: (space, random) => startReduction(space, dims, 1, random),
  forward: (weights, shots) =>
    stacked(shots.map((shot) => triangle(signedRoots(reduced(uncentred(shot), [weights.reduction0]), KNEE)))),
});

export const bilinear: Method<EncoderKind> = defineMethod({
  name: 'bilinear',
  summary: "full bilinear pooling: the signed roots of the descriptors' mean products",
  options: { dims: dimsOption(64), ...trainingOptions(8, 0.01) },
  suits: WIDE_PROJECTION,
  create: (options) => headEncoder(bilinearHead(options), options),
});
