import type { Matrix } from '../../kernels/types.js';
import type { Learning, Parameters } from '../parameters.js';

/** Shortens a shot's codes to a unit vector, whose cosines tell alike shots from others. All zeros stay so. */
export type Embedder = (codes: readonly Float32Array[]) => Float32Array;

export interface EmbedderKind {
  /** `codes` has a matrix for each channel, with a row for each shot. */
  train?(codes: readonly Matrix[], learning: Learning): Parameters;
  load(parameters?: Parameters): Embedder;
}
