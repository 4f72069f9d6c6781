import { UsageError } from '../errors.js';
import type { ManifestRow } from '../io/manifest.js';
import { distinctInputs, mediaInput } from '../io/media/inputs.js';
import { suggestion } from '../methods/options.js';
import type { IndexPlan } from '../pipelines/index/pipeline.js';
import { conceptsTable } from '../pipelines/tables.js';
import type { Monitor } from './monitor.js';
import type { PoolOptions } from './pool.js';
import { readInputs } from './read-inputs.js';

export interface Evaluation {
  /** The mean, over the labels, of the share of their inputs that were named rightly. */
  readonly accuracy: number;
  readonly inputs: number;
  readonly correct: number;
  readonly concepts: Readonly<Record<string, { inputs: number; correct: number; accuracy: number }>>;
}

function checkLabels(rows: readonly ManifestRow[], { model, warnings }: IndexPlan): void {
  if (!model.concepts) throw new UsageError(warnings[0] ?? 'the model has no concepts to evaluate');
  const { names } = model.concepts;
  const unknown = rows.find(({ label }) => !names.includes(label));
  if (unknown) {
    throw new UsageError(
      `${unknown.place}: the model has no concept "${unknown.label}"; ${suggestion(unknown.label, names)}`,
    );
  }
}

/** An input is named by the concept with the best mean score over its shots. One that gave no shot counts as wrong. */
export async function evaluateModel(
  rows: readonly ManifestRow[],
  plan: IndexPlan,
  options: PoolOptions & { readonly monitor: Monitor },
): Promise<Evaluation> {
  checkLabels(rows, plan);
  const { inputs, places } = distinctInputs(rows.map(mediaInput));
  const totals = inputs.map(() => new Map<string, number>());
  await readInputs(
    inputs,
    { kind: 'pipeline', plan: { ...plan, codes: false } as IndexPlan },
    {
      ...options,
      stage: 'eval',
      onProblem: (source, reason) => options.monitor.problem(source, reason),
      onOutputs(results, place): void {
        for (const { concept, score } of conceptsTable.in(results.flatMap(({ rows }) => rows))) {
          totals[place].set(concept, (totals[place].get(concept) ?? 0) + score);
        }
      },
    },
  );
  options.monitor.signal.throwIfAborted();

  const named = totals.map((own) => [...own].sort(([, a], [, b]) => b - a)[0]?.[0]);
  const hits = rows.map(({ label }, i) => ({ label, hit: named[places[i]] === label }));
  const concepts = [...new Set(rows.map(({ label }) => label))].sort().map((label) => {
    const own = hits.filter((row) => row.label === label);
    const correct = own.filter(({ hit }) => hit).length;
    return [label, { inputs: own.length, correct, accuracy: correct / own.length }] as const;
  });
  return {
    accuracy: concepts.reduce((sum, [, { accuracy }]) => sum + accuracy, 0) / concepts.length,
    inputs: rows.length,
    correct: hits.filter(({ hit }) => hit).length,
    concepts: Object.fromEntries(concepts),
  };
}
