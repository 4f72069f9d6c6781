import type { Matrix } from '../../kernels/types.js';
import type { Origins } from '../codebook/codebook.js';
import type { Descriptors } from '../descriptors.js';
import type { Learning, Parameters } from '../parameters.js';
import type { Lesson } from '../scorer/scorer.js';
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

/** An encoder's whole parameters, and under them the code of each shot that it was given. */
export interface Tuned {
  readonly parameters: Parameters;
  readonly codes: Matrix;
}

/** Readies one or more codes. The function gives a row for each, with its cosine to each query. */
export type Likeness = (codes: readonly Float32Array[]) => (queries: readonly Float32Array[]) => Matrix;

export interface EncoderKind {
  /** Whether what it learns is its own, so that a run can change neither the method nor its options. */
  readonly fixed?: boolean;
  /** Whether it learns nothing from the sample but a descriptor's length. */
  readonly unlearned?: boolean;
  /** Whether `tune` learns from the labels. */
  readonly supervised?: boolean;
  /** Throws a UsageError if it can't learn from `count` descriptors of `dims` values. */
  check(count: number, dims: number, settings: EncoderSettings): void;
  train(sample: Matrix, settings: EncoderSettings, learning: Learning, origins?: Origins): Parameters;
  /**
   * For an encoder that goes on to learn from whole shots. Loaded with what `train` gave, its codes are the
   * `summaries` that this needs. It learns from the lesson's rows alone.
   */
  tune?(parameters: Parameters, summaries: Matrix, lesson: Lesson, learning: Learning): Tuned;
  /** For an encoder that can compare two shots better than their codes' dot product does. */
  likeness?(parameters: Parameters): Likeness;
  /** `assign` is the run's choice of assignment method, for the encoders that have a mixture. */
  load(parameters: Parameters, assign: Partial<Choice>): Encoder;
}
