// The shots that score best for a concept.
import { UsageError } from '../../errors.js';
import { type ConceptRows, readConcept } from '../../io/arrow/read-concepts.js';
import type { Catalogue } from '../../io/search/catalogue.js';
import { FACT, FACTS } from '../../io/search/shelf.js';
import { suggestion } from '../../methods/options.js';
import { highest } from '../../methods/search/best.js';
import { type Hit, rowFilter, type Scope, shotKey, withoutRepeats } from './scope.js';

/** The name as it was typed, or else the one that differs only in case. */
async function rowsFor(folder: string, typed: string): Promise<ConceptRows> {
  const rows = await readConcept(folder, typed.normalize());
  if (rows.scores.length > 0) return rows;
  const names = [...rows.others];
  const [same, another] = names.filter((name) => name.toLowerCase() === typed.normalize().toLowerCase());
  if (same && !another) return readConcept(folder, same);
  if (names.length === 0)
    throw new UsageError(`${folder} holds no concept scores; teach it one with "framesift train --index"`);
  throw new UsageError(`${folder} has no concept "${typed}"; ${suggestion(typed, names)}`);
}

export async function searchConcept(
  { folder, shelves }: Catalogue,
  concept: string,
  top: number,
  scope: Scope,
): Promise<Hit[]> {
  const { scores, streams, epochs, frames, models } = await rowsFor(folder, concept);
  const ranked = Float32Array.from(scores);
  const filters = shelves.map((shelf) => rowFilter(shelf, scope));
  // The best rows are joined to their shots, and more of them while the scope leaves too few.
  for (let count = 2 * top; ; count *= 16) {
    const best = highest(ranked, count);
    const starts = new Set(best.map(({ item }) => frames[item]));
    const scoreOf = new Map(
      best.map(({ item, score }) => [
        `${models[item]} ${shotKey({ stream: streams[item], epoch: epochs[item], startFrame: frames[item] })}`,
        score,
      ]),
    );
    const found = shelves.flatMap((shelf, i) => {
      const facts = shelf.facts();
      const own: Pick<Hit, 'shelf' | 'row' | 'score'>[] = [];
      for (let row = 0, at = 0; row < shelf.rows; row++, at += FACTS.length) {
        const startFrame = facts[at + FACT.startFrame];
        if (!starts.has(startFrame) || filters[i]?.(row) === false) continue;
        const key = shotKey({
          stream: shelf.streams()[facts[at + FACT.stream]],
          epoch: facts[at + FACT.epoch],
          startFrame,
        });
        const score = scoreOf.get(`${shelf.model} ${key}`);
        if (score !== undefined) own.push({ shelf, row, score });
      }
      return own;
    });
    const leading = found.sort((a, b) => b.score - a.score).slice(0, count);
    const hits = withoutRepeats(leading.map((hit) => ({ ...hit, ...hit.shelf.shotAt(hit.row) })));
    if (hits.length >= top || best.length < count) return hits.slice(0, top);
  }
}
