import type { Matrix } from '../../kernels/types.js';
import type { Learning, Parameters } from '../parameters.js';

/** Labelled shots. */
export interface Examples {
  /** A matrix for each channel, with a row for each shot. */
  readonly codes: readonly Matrix[];
  /** For each concept, 1 for the shots that show it and 0 for the others. */
  readonly labels: readonly Uint8Array[];
}

/** From a shot's code in each channel to a score for each concept. Higher is likelier. */
export type Scorer = (codes: readonly Float32Array[]) => Float32Array;

export interface ScorerKind {
  train(examples: Examples, learning: Learning): Parameters;
  load(parameters: Parameters): Scorer;
}
