// Posteriors by their definition (Inoue 2014, Eq. 3.30): every descriptor against every Gaussian, as
// one matrix product, since log w N(x) is linear in [x, x^2]. native/dense_scorer.h says how it is sped up.
import { kernels } from '../../kernels/load.js';
import { asMatrix } from '../descriptors.js';
import { defineMethod, type Method } from '../slot.js';
import { type Assigner, sparsityOptions } from './assigner.js';

export const exact: Method<Assigner> = defineMethod({
  name: 'exact',
  summary: 'every descriptor against every Gaussian',
  options: sparsityOptions,
  create: ({ minPosterior, maxPosteriors }): Assigner<null> => ({
    width: maxPosteriors,
    start: () => null,
    assign(_state, descriptors, gaussians, out): number {
      kernels().assignExact(asMatrix(descriptors), gaussians, -Math.log(minPosterior), out);
      return descriptors.count * gaussians.means.rows;
    },
  }),
});
