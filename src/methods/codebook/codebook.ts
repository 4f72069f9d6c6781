import type { Matrix } from '../../kernels/types.js';
import type { Mixture } from '../mixture/mixture.js';
import type { Learning } from '../parameters.js';

/** A way to learn a background mixture from a sample of descriptors. */
export interface CodebookTrainer {
  /** The fewest descriptors that it can learn from. */
  readonly leastSample: number;
  train(sample: Matrix, learning: Learning): Mixture;
}
