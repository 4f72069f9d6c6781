import type { Matrix } from '../../kernels/types.js';
import type { Origins } from '../codebook/codebook.js';
import type { Descriptors } from '../descriptors.js';
import type { Learning, Parameters } from '../parameters.js';
import type { Choice } from '../slot.js';

/** Pools a shot's descriptors into one vector, in memory that does not grow with the shot. */
export interface Encoder<State = unknown> {
  /** Values in a code. */
  readonly length: number;
  /** The state of one stream, as plain data. */
  start(): State;
  /** Keeps no reference to `descriptors`, whose arrays may be reused. */
  add(state: State, descriptors: Descriptors): void;
  /** The code of all that was added since the last call. */
  finish(state: State): Float32Array;
}

/** The parts of a channel's config that an encoder may learn by. */
export interface EncoderSettings {
  readonly project: { readonly dims: number; readonly positions?: boolean };
  readonly codebook: Choice;
}

export interface EncoderKind {
  /** Throws a UsageError if it can't learn from `count` descriptors of `dims` values. */
  check(count: number, dims: number, settings: EncoderSettings): void;
  train(sample: Matrix, settings: EncoderSettings, learning: Learning, origins?: Origins): Parameters;
  /** `assign` is the run's choice of assignment method, for the encoders that have a mixture. */
  load(parameters: Parameters, assign: Partial<Choice>): Encoder;
}
