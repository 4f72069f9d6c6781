import { kernels } from '../../kernels/load.js';
import { asMatrix } from '../descriptors.js';
import type { Assigner } from './assigner.js';

/** Any cutoff that float scores can resolve will do, since only the best Gaussian is kept. */
const CUTOFF = 1 / 16;

/** Gives each descriptor wholly to its likeliest Gaussian. It is for the encoders that are defined so. */
export const hardAssigner: Assigner<null> = {
  width: 1,
  start: () => null,
  assign(_state, descriptors, gaussians, out): number {
    kernels().assignExact(asMatrix(descriptors), gaussians, CUTOFF, out);
    return descriptors.count * gaussians.means.rows;
  },
};
