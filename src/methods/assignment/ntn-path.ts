// NTN-GMM as the thesis gives it (Inoue 2014, Sec. 6.3, Algorithm 2). It walks from each descriptor to
// its most similar neighbour, keeping for each Gaussian a bound on its probability,
//
//   log bound_k += delta S_k |x_i - mu_k| |x_j - x_(j-1)|        (Eqs. 6.14, 6.21)
//
// and evaluates only those whose bound is above the probability of the last winner (Eq. 6.23). With
// delta = 1 the bound is strict, and the winner is the exact one. The log-max form gives the winner
// all the weight (Eq. 6.24). NTN-VQ (Sec. 6.2, Algorithm 1) takes the same walk to the nearest mean, with
//
//   distance_k >= its last known value - delta * (the length of the walk since)        (Eq. 6.9)
//
// Departures: a walk starts, and leaves a dead end, at the first unseen cell rather than a random one;
// it stays within bands of 16 grid rows, which can run in parallel; and a skipped Gaussian counts as
// zero unless `skipped` says otherwise, since an old peak can outweigh the present one.
import * as z from 'zod';
import { kernels } from '../../kernels/load.js';
import type { PathSearch } from '../../kernels/types.js';
import { asMatrix } from '../descriptors.js';
import { roundGaussians } from '../maths/k-means.js';
import { between } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { type Assigner, sparsityOptions } from './assigner.js';

const delta = between(0, 1).default(0.09).describe('Smaller is faster. At 1 the best Gaussian is always found.');
const WINNER_ONLY = { cutoff: 1, keepStale: false };

function pathAssigner(width: number, search: Omit<PathSearch, 'gridWidth'>): Assigner<null> {
  return {
    width,
    start: () => null,
    assign(_state, descriptors, gaussians, out): number {
      const words = search.euclidean ? roundGaussians(gaussians.means, 1) : gaussians;
      return kernels().assignPath(
        asMatrix(descriptors),
        words,
        { ...search, gridWidth: descriptors.gridWidth || 1 },
        out,
      );
    },
  };
}

export const ntnSpatial: Method<Assigner> = defineMethod({
  name: 'ntn-spatial',
  summary: "the thesis's NTN-GMM: a walk through one frame, with bounds that skip Gaussians",
  options: {
    ...sparsityOptions,
    delta,
    skipped: z
      .enum(['zero', 'stale'])
      .default('zero')
      .describe('What a skipped Gaussian counts as. The thesis has `stale`.'),
  },
  create: (options): Assigner =>
    pathAssigner(options.maxPosteriors, {
      delta: options.delta,
      cutoff: -Math.log(options.minPosterior),
      keepStale: options.skipped === 'stale',
      euclidean: false,
    }),
});

export const ntnLogMax: Method<Assigner> = defineMethod({
  name: 'ntn-logmax',
  summary: 'the same walk, with each descriptor given wholly to its best Gaussian',
  options: { delta },
  create: (options): Assigner => pathAssigner(1, { delta: options.delta, ...WINNER_ONLY, euclidean: false }),
});

export const ntnVq: Method<Assigner> = defineMethod({
  name: 'ntn-vq',
  summary: "the thesis's NTN-VQ: the same walk, to each descriptor's nearest mean",
  options: { delta: between(0, 1).default(0.2).describe('Smaller is faster. At 1 the nearest mean is always found.') },
  suits: { encode: { method: 'sv-coding' } },
  create: (options): Assigner => pathAssigner(1, { delta: options.delta, ...WINNER_ONLY, euclidean: true }),
});
