import type { Matrix } from '../../kernels/types.js';
import type { DescriptorForm } from '../descriptors.js';
import type { Mixture } from '../mixture/mixture.js';
import type { Learning } from '../parameters.js';

/** Where a sample's descriptors came from. */
export interface Origins {
  /** For each descriptor, its input. */
  readonly inputs: Int32Array;
  /** And its x and y in the frame. */
  readonly positions?: Float32Array;
  /** For each input, its class, from 0. Each different set of labels is a class. */
  readonly classes: Int32Array;
  readonly form?: DescriptorForm;
}

/** A way to learn a background mixture from a sample of descriptors. */
export interface CodebookTrainer {
  /** The fewest descriptors that it can learn from. */
  readonly leastSample: number;
  /** Whether it needs `origins`. */
  readonly supervised?: boolean;
  train(sample: Matrix, learning: Learning, origins?: Origins): Mixture;
}
