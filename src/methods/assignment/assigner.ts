import type { z } from 'zod';
import type { Gaussians, Posteriors } from '../../kernels/types.js';
import type { Descriptors } from '../descriptors.js';
import { between, whole } from '../options.js';

/** A way to find the posteriors of descriptors under a mixture. `State` is plain data, kept from frame to frame. */
export interface Assigner<State = unknown> {
  /** The most posteriors that it gives one descriptor. */
  readonly width: number;
  /** Above 0 if it takes `repeats`, and so lets an encoder hold back descriptors that move less than this. */
  readonly stillRadius?: number;
  start(): State;
  /** Fills `out`, and returns how many Gaussians it evaluated. */
  assign(state: State, descriptors: Descriptors, gaussians: Gaussians, out: Posteriors, repeats?: Uint8Array): number;
}

export function minPosterior(byDefault: number): z.ZodDefault<z.ZodNumber> {
  return between(1e-30, 0.5)
    .default(byDefault)
    .describe("Posteriors below this share of a descriptor's best are dropped.");
}

export const sparsityOptions = {
  minPosterior: minPosterior(3e-4),
  maxPosteriors: whole(1, 255).default(64).describe('The most posteriors kept for one descriptor.'),
};
