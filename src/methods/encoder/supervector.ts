// The GMM supervector (Inoue 2014, Eqs. 3.29-3.34; for a q-GMM, 5.26-5.28). The means are adapted to a shot,
//
//   adapted_k = (tau mu_k + sum p x) / (tau + sum p)
//
// and stacked, each scaled by sqrt(w_k) / sigma_k.
//
// Departures: the background's own supervector is subtracted, which changes no distance, and the
// result has unit length. Otherwise the background would swamp every dot product and cosine.
import type { Matrix, Sums } from '../../kernels/types.js';
import { normalise } from '../maths/vector.js';
import type { Mixture } from '../mixture/mixture.js';
import { between } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import type { EncoderKind } from './encoder.js';
import { mixtureEncoder } from './mixture-encoder.js';
import { pyramidOptions } from './pyramid.js';

export const supervectorOptions = {
  tau: between(1e-6, 1e9).default(20).describe("How many descriptors' worth of weight the background mean has."),
};

/** adapted_k - mu_k, which Eq. 3.29 makes sum p (x - mu_k) / (tau + sum p). */
function meanShifts({ columns }: Matrix, { mass, first }: Sums, tau: number): Float32Array {
  return Float32Array.from(first, (sum, i) => sum / (tau + mass[Math.floor(i / columns)]));
}

/** All zeros when nothing was summed: the adapted means are then the background's. */
export function supervectorOf({ weights, means, variances }: Mixture, sums: Sums, tau: number): Float32Array {
  const code = meanShifts(means, sums, tau);
  for (let i = 0; i < code.length; i++) {
    code[i] *= Math.sqrt(weights[Math.floor(i / means.columns)] / variances.values[i]);
  }
  return normalise(code);
}

export const supervector: Method<EncoderKind> = defineMethod({
  name: 'supervector',
  summary: "GMM supervector: the mixture's means, adapted to a shot; half as long as a Fisher vector",
  options: { ...supervectorOptions, ...pyramidOptions },
  create: ({ tau, pyramid }): EncoderKind =>
    mixtureEncoder((mixture, sums) => supervectorOf(mixture, sums, tau), pyramid),
});
