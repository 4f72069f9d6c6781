import type { Random } from '../maths/random.js';
import type { Parameters } from '../parameters.js';
import type { Tensor } from '../tensors/tape.js';

/** What is kept of a shot's projected descriptors. */
export interface Summary {
  /** One row. */
  readonly mean: Tensor;
  /** About the mean, and divided by the count. */
  readonly covariance: Tensor;
  /** Some of the descriptors, for the heads that ask for them. */
  readonly sample: Tensor;
}

/** The projected descriptors of the whole training set. They have mean 0, and a mean variance near 1. */
export interface Space {
  readonly covariance: Tensor;
  /** Where the second of two paired features begins, or 0. */
  readonly split: number;
}

export type Weights = Readonly<Record<string, Tensor>>;

/** A differentiable way from a shot's summary to its code. */
export interface Head {
  /** The most descriptors that it needs themselves. Without it, the moments are enough. */
  readonly sample?: number;
  /** Whether it reads only the mean, so that one descriptor is enough. */
  readonly firstOrder?: boolean;
  /** Whether its output has a bias of its own. If not, the training shots' mean is taken off it. */
  readonly biased?: boolean;
  /** The weights that training starts from. */
  start(space: Space, random: Random): Parameters;
  /** What `forward` would work out from the weights alone. A loaded encoder does that once, and adds it to the weights. */
  constants?(weights: Weights, space: Space): Weights;
  /** A row for each shot, before it is centred and brought to unit length. */
  forward(weights: Weights, shots: readonly Summary[], space: Space): Tensor;
}
