// A shot's sufficient statistics, with nothing lost to normalisation. With z = (x - mu_k) / sigma_k, and
// means over the descriptors, a component's part of the code is
//
//   [ mean p - w_k,  mean p z,  mean p (z^2 - 1) ] / sqrt(w_k)
//
// which is all zeros for a shot that is just like the background.
import type { Sums } from '../../kernels/types.js';
import { sum } from '../maths/vector.js';
import type { Mixture } from '../mixture/mixture.js';
import { defineMethod, type Method } from '../slot.js';
import type { EncoderKind } from './encoder.js';
import { mixtureEncoder } from './mixture-encoder.js';

export function statisticsOf({ weights, variances }: Mixture, { mass, first, second }: Sums): Float32Array {
  const dims = variances.columns;
  const count = sum(mass);
  const code = new Float32Array(weights.length * (1 + 2 * dims));
  for (const [k, weight] of count > 0 ? weights.entries() : []) {
    const scale = 1 / (count * Math.sqrt(weight));
    const at = k * (1 + 2 * dims);
    code[at] = scale * (mass[k] - count * weight);
    for (let d = 0, i = k * dims; d < dims; d++, i++) {
      code[at + 1 + d] = (scale * first[i]) / Math.sqrt(variances.values[i]);
      code[at + 1 + dims + d] = scale * (second[i] / variances.values[i] - mass[k]);
    }
  }
  return code;
}

export const statistics: Method<EncoderKind> = defineMethod({
  name: 'statistics',
  summary: "the shot's sums under the mixture as they are, which the likelihood ratio needs",
  options: {},
  create: (): EncoderKind => mixtureEncoder(statisticsOf),
});
