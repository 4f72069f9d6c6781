// Global average pooling, the baseline of every paper on second-order heads. Wang et al. 2020 print a sum;
// this is the mean, of the reduced descriptors.
import type { EncoderKind } from '../encoder/encoder.js';
import { defineMethod, type Method } from '../slot.js';
import { times } from '../tensors/algebra.js';
import { stacked } from '../tensors/shapes.js';
import type { Head } from './head.js';
import { headEncoder } from './head-encoder.js';
import { dimsOption, startReduction, WIDE_PROJECTION } from './reduction.js';
import { trainingOptions } from './trainer.js';

export const averageHead = ({ dims }: { readonly dims: number }): Head => ({
  firstOrder: true,
  start: (space, random) => startReduction(space, dims, 1, random),
  forward: (weights, shots) => times(stacked(shots.map(({ mean }) => mean)), weights.reduction0),
});

export const average: Method<EncoderKind> = defineMethod({
  name: 'average',
  summary: 'average pooling behind a learned layer: the baseline for the second-order heads',
  options: { dims: dimsOption(128), ...trainingOptions(12, 0.01) },
  suits: WIDE_PROJECTION,
  create: (options) => headEncoder(averageHead(options), options),
});
