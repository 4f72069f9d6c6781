import type { Matrix } from '../../kernels/types.js';
import type { Learning, Parameters } from '../parameters.js';

/** Some of a study's shots. For each concept, `labels` has 1 for those of all its shots that show it. */
export interface Lesson {
  readonly rows: readonly number[];
  readonly labels: readonly Uint8Array[];
}

/** One channel's codes, made ready to be learned from many times. */
export interface Study {
  learn(lesson: Lesson): Parameters;
  /** What the same scorer would give the `tested` shots: a row for each, and a column for each concept. */
  tryOut(lesson: Lesson, tested: readonly number[]): Matrix;
}

/** From a shot's code to an output for each concept. Higher is likelier. */
export type Scorer = (code: Float32Array) => Float32Array;

export interface ScorerKind {
  /** The only encoder whose codes it can read, if there is one. */
  readonly encoder?: string;
  /** `encoding` is what the channel's encoder learned. */
  study(codes: Matrix, learning: Learning, encoding?: Parameters): Study;
  load(parameters: Parameters): Scorer;
}
