// Orders the best hits of a search anew, by the encoders that can compare two shots exactly.
import { readCodes } from '../../io/arrow/read-codes.js';
import type { StoredShot } from '../../io/search/shelf.js';
import { encoderSlot } from '../../methods/encoder/slot.js';
import { product, rowsOf, stack } from '../../methods/maths/matrix.js';
import { sum } from '../../methods/maths/vector.js';
import type { Model } from '../../methods/model.js';
import { choose } from '../../methods/slot.js';
import type { Hit } from './scope.js';

/** A shot's code in each channel. */
type Codes = readonly Float32Array[];

/** For each shot, its best cosine to any query. That is the mean over the channels. */
export function exactScores({ channels }: Model, shots: readonly Codes[], queries: readonly Codes[]): number[] {
  const tables = channels.map(({ settings, parameters }, channel) => {
    const [own, wanted] = [shots, queries].map((all) => all.map((codes) => codes[channel]));
    const likeness = choose(encoderSlot, settings.encode).likeness?.(parameters);
    return rowsOf(likeness ? likeness(own)(wanted) : product(stack(own), stack(wanted)));
  });
  return shots.map((_, i) =>
    Math.max(...queries.map((_, q) => sum(tables.map((table) => table[i][q])) / tables.length)),
  );
}

/** The example is a query's codes, or a shot of the folder. Nothing if the folder lacks some codes. */
export async function reRank(
  folder: string,
  model: Model,
  hits: readonly Hit[],
  example: readonly Codes[] | StoredShot,
): Promise<Hit[] | undefined> {
  if (hits.length === 0) return [];
  const codes = await readCodes(folder, model, 'stream' in example ? [...hits, example] : hits);
  if (!codes) return undefined;
  const scores = exactScores(
    model,
    codes.slice(0, hits.length),
    'stream' in example ? codes.slice(hits.length) : example,
  );
  return hits.map((hit, i) => ({ ...hit, score: scores[i] })).sort((a, b) => b.score - a.score);
}
