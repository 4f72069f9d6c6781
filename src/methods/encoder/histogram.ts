// A bag of words: each component's share of the posteriors (Inoue 2014, Eq. 5.22). Components that the
// codebook has merged are counted together. Departure: the shares are raised to a power, and the
// result has unit length, so that a dot product suits it.
import type { Sums } from '../../kernels/types.js';
import { argMax, normalise } from '../maths/vector.js';
import type { Mixture } from '../mixture/mixture.js';
import { between } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import type { EncoderKind } from './encoder.js';
import { mixtureEncoder } from './mixture-encoder.js';
import { pyramidOptions } from './pyramid.js';

export function histogramOf({ bins }: Mixture, { mass }: Sums, power: number): Float32Array {
  const counts = new Float32Array(bins ? bins[argMax(bins)] + 1 : mass.length);
  for (const [k, own] of mass.entries()) counts[bins?.[k] ?? k] += own;
  return normalise(counts.map((count) => count ** power));
}

export const histogram: Method<EncoderKind> = defineMethod({
  name: 'histogram',
  summary: 'a bag of words: how much of a shot falls to each component',
  options: {
    power: between(0.01, 1).default(0.5).describe('At 1 the code is in proportion to the counts.'),
    ...pyramidOptions,
  },
  create: ({ power, pyramid }): EncoderKind =>
    mixtureEncoder((mixture, sums) => histogramOf(mixture, sums, power), pyramid),
});
