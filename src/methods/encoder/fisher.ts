// The improved Fisher vector (Perronnin, Sanchez and Mensink 2010), in VLFeat's signs and order: all
// the means' gradients, then all the variances'. With z = (x - mu_k) / sigma_k and posterior p,
//
//   u_k = sum p z / sqrt(w_k)        v_k = sum p (z^2 - 1) / sqrt(2 w_k)
//
// then the signed square root of each value, and unit length, which also cancels the usual 1 / N.
import type { Sums } from '../../kernels/types.js';
import { normalise } from '../maths/vector.js';
import type { Mixture } from '../mixture/mixture.js';
import { defineMethod, type Method } from '../slot.js';
import type { EncoderKind } from './encoder.js';
import { mixtureEncoder } from './mixture-encoder.js';
import { pyramidOptions } from './pyramid.js';

function signedRoot(value: number): number {
  return Math.sign(value) * Math.sqrt(Math.abs(value));
}

/** Each u and v, put through `shaped`. */
export function fisherGradients(
  { weights, variances }: Mixture,
  { mass, first, second }: Sums,
  shaped: (value: number) => number,
): Float32Array {
  const dims = variances.columns;
  const half = variances.values.length;
  const code = new Float32Array(2 * half);
  for (let k = 0; k < weights.length; k++) {
    const scale = 1 / Math.sqrt(weights[k]);
    for (let i = k * dims; i < (k + 1) * dims; i++) {
      const variance = variances.values[i];
      code[i] = shaped((scale * first[i]) / Math.sqrt(variance));
      code[half + i] = shaped(scale * Math.SQRT1_2 * (second[i] / variance - mass[k]));
    }
  }
  return code;
}

/** All zeros when nothing was summed. */
export const fisherVector = (mixture: Mixture, sums: Sums): Float32Array =>
  normalise(fisherGradients(mixture, sums, signedRoot));

export const fisher: Method<EncoderKind> = defineMethod({
  name: 'fisher',
  summary: "improved Fisher vector: how a shot pulls the mixture's means and variances",
  options: pyramidOptions,
  create: ({ pyramid }): EncoderKind => mixtureEncoder(fisherVector, pyramid),
});
