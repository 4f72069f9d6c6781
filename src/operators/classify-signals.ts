import { type MonoTypeOperatorFunction, map, type OperatorFunction } from 'rxjs';
import { InputError } from '../errors.js';
import { argMax } from '../methods/maths/vector.js';
import type { Model } from '../methods/model.js';
import { loadSignalModel } from '../methods/signals/classifier.js';
import type { ConceptScore } from './score-concepts.js';
import type { Watched } from './watched.js';

export interface ClassifiedSignal {
  /** Its Fisher vector. */
  readonly code: Float32Array;
  /** The likeliest of `concepts`. */
  readonly label: string;
  readonly concepts: readonly ConceptScore[];
}

function classifierOf(model: Model): (signal: ArrayLike<number>) => ClassifiedSignal {
  const classify = loadSignalModel(model);
  const names = model.concepts?.names ?? [];
  return (signal) => {
    const values = Float32Array.from(signal);
    if (!values.every(Number.isFinite)) throw new InputError('a signal has a value that is not a finite number');
    const { code, scores, margins } = classify(values);
    return {
      code,
      label: names[argMax(scores)],
      concepts: names.map((concept, i) => ({ concept, score: scores[i], margin: margins[i] })),
    };
  };
}

/**
 * Encodes and classifies signals of any length, by a model that `framesift train` made from labelled ones.
 *
 * ```
 * -s-s-|
 * -c-c-|
 * ```
 *
 * @example
 * of([0, 1, 3, 2, 0]).pipe(classifySignals(await loadModel('gestures.fsm')));
 */
export function classifySignals(model: Model): OperatorFunction<ArrayLike<number>, ClassifiedSignal> {
  return map(classifierOf(model));
}

/** Labels each event that closes with a signal. */
export function classifyEvents(model: Model): MonoTypeOperatorFunction<Watched> {
  const classify = classifierOf(model);
  return map((item) => ({
    ...item,
    events: item.events.map((event) => {
      if (event.signal.length === 0) return event;
      const { label, concepts } = classify(event.signal);
      return { ...event, label, labelScore: Math.max(...concepts.map(({ score }) => score)) };
    }),
  }));
}
