import { map, type OperatorFunction } from 'rxjs';
import { loadConcepts } from '../methods/concepts/concepts.js';
import { embeddingSlot } from '../methods/embedding/slot.js';
import { conceptsOf, type Model } from '../methods/model.js';
import { choose } from '../methods/slot.js';
import type { EncodedShot } from './shot.js';

export interface ConceptScore {
  readonly concept: string;
  /** A probability; or the same as `margin`, from a model that is not calibrated. */
  readonly score: number;
  /** The scorer's own output, which is above 0 on the concept's side. */
  readonly margin: number;
}

export interface ConceptScores {
  /** In the model's order. Empty when the model has no concepts. */
  readonly concepts: readonly ConceptScore[];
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
export function scoreConcepts<In extends EncodedShot>(model: Model): OperatorFunction<In, In & ConceptScores> {
  const names = conceptsOf(model);
  const byCodes = model.concepts && loadConcepts(model.concepts, model.channels.length);
  const byVector = model.taught?.map((concepts) => loadConcepts(concepts, 1)) ?? [];
  const embed = model.taught && choose(embeddingSlot, model.embed).load(model.embedding);
  return map((shot) => {
    const codes = shot.codes.map(({ values }) => values);
    const vectors = embed ? [embed(codes)] : [];
    const all = [...(byCodes ? [byCodes(codes)] : []), ...byVector.map((scorer) => scorer(vectors))];
    const scored = all.flatMap(({ scores, margins }) =>
      Array.from(scores, (score, i) => ({ score, margin: margins[i] })),
    );
    return { ...shot, concepts: names.map((concept, i) => ({ concept, ...scored[i] })) };
  });
}
