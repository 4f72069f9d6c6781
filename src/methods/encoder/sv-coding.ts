// Super-vector coding (Zhou, Yu, Zhang and Huang 2010), which the thesis pairs with NTN-VQ. With p_k the
// share of the N descriptors that fall to word k, its part of the code is
//
//   [ s sqrt(p_k),  sum (x - mu_k) / (N sqrt(p_k)) ]
//
// Departures: s is in units of the codebook's own spread, and the code has unit length.
import type { Sums } from '../../kernels/types.js';
import { normalise, sum } from '../maths/vector.js';
import type { Mixture } from '../mixture/mixture.js';
import { between } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import type { EncoderKind } from './encoder.js';
import { mixtureEncoder } from './mixture-encoder.js';
import { pyramidOptions } from './pyramid.js';

export function svCodeOf({ variances }: Mixture, { mass, first }: Sums, countWeight: number): Float32Array {
  const dims = variances.columns;
  const s = countWeight * Math.sqrt(sum(variances.values) / variances.rows);
  const code = new Float32Array(mass.length * (dims + 1));
  for (const [k, own] of mass.entries()) {
    if (own === 0) continue;
    code[k * (dims + 1)] = s * Math.sqrt(own);
    for (let d = 0; d < dims; d++) code[k * (dims + 1) + 1 + d] = first[k * dims + d] / Math.sqrt(own);
  }
  return normalise(code);
}

export const svCoding: Method<EncoderKind> = defineMethod({
  name: 'sv-coding',
  summary: "super-vector coding: each word's share, and its descriptors' mean offset",
  options: {
    countWeight: between(0, 100).default(0.5).describe('The weight of the shares beside the offsets.'),
    ...pyramidOptions,
  },
  create: ({ countWeight, pyramid }): EncoderKind =>
    mixtureEncoder((mixture, sums) => svCodeOf(mixture, sums, countWeight), pyramid),
});
