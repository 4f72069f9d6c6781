import { map, type OperatorFunction } from 'rxjs';
import type { Model } from '../methods/model.js';
import { scorerSlot } from '../methods/scorer/slot.js';
import { choose } from '../methods/slot.js';
import type { EncodedShot } from './shot.js';

export interface ConceptScores {
  /** In the model's order. Empty when the model has no concepts. */
  readonly concepts: readonly { readonly concept: string; readonly score: number }[];
}

/**
 * Adds a score for each of the model's concepts.
 *
 * ```
 * -e---e-|
 * -s---s-|
 * ```
 *
 * @example
 * encoded.pipe(scoreConcepts(model));
 */
export function scoreConcepts<In extends EncodedShot>({ concepts }: Model): OperatorFunction<In, In & ConceptScores> {
  if (!concepts) return map((shot) => ({ ...shot, concepts: [] }));
  const scorer = choose(scorerSlot, concepts.score).load(concepts.parameters);
  return map((shot) => {
    const scores = scorer(shot.codes.map(({ values }) => values));
    return { ...shot, concepts: concepts.names.map((concept, i) => ({ concept, score: scores[i] })) };
  });
}
