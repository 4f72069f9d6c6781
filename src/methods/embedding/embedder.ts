/** Shortens a shot's codes to a unit vector whose cosines are close to theirs. */
export interface Embedder {
  readonly dims: number;
  embed(codes: readonly Float32Array[]): Float32Array;
}
