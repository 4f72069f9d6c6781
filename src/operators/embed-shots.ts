import { map, type OperatorFunction } from 'rxjs';
import { embeddingSlot } from '../methods/embedding/slot.js';
import type { Model } from '../methods/model.js';
import { choose } from '../methods/slot.js';
import type { EncodedShot } from './shot.js';

export interface Embedding {
  /** Of length 1, so that a dot product is a cosine; or all zeros, if the frames were too small to describe. */
  readonly vector: Float32Array;
}

/**
 * Adds a short vector for search.
 *
 * ```
 * -e---e-|
 * -v---v-|
 * ```
 *
 * @example
 * encoded.pipe(embedShots(model));
 */
export function embedShots<In extends EncodedShot>(model: Model): OperatorFunction<In, In & Embedding> {
  const embed = choose(embeddingSlot, model.embed).load(model.embedding);
  return map((shot) => ({ ...shot, vector: embed(shot.codes.map(({ values }) => values)) }));
}
