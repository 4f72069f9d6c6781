// The shots' concept scores, kept as columns. A search that read the table would take most of a second at each click.
import type { RecordBatch } from 'apache-arrow';
import { numbersIn, textsIn } from '../../io/arrow/read-columns.js';
import type { StreamName } from '../../pipelines/pipeline.js';

type ShotName = StreamName & { readonly startFrame: number };

/** One batch of the table, without the rows of tracks. */
export interface Scores {
  readonly shots: readonly ShotName[];
  readonly concepts: readonly string[];
  /** For each row, its places in those two lists. */
  readonly shotOf: Int32Array;
  readonly conceptOf: Int32Array;
  readonly scores: Float32Array;
}

export interface ConceptIndex {
  /** How many shots have each concept as their likeliest. */
  readonly wins: ReadonlyMap<string, number>;
  likeliest(place: number): { concept: string; score: number } | undefined;
  /** For each shot, or -Infinity. */
  scoresFor(concept: string): Float32Array;
}

export function scoresIn(batch: RecordBatch): Scores {
  const [streamAt, conceptAt] = ['stream', 'concept'].map((name) => textsIn(batch, name));
  const [epochAt, frameAt, scoreAt, trackAt] = ['epoch', 'start_frame', 'score', 'track'].map((name) =>
    numbersIn(batch, name),
  );
  const shots: ShotName[] = [];
  const places = new Map<string, number>();
  const [shotOf, conceptOf] = [new Int32Array(batch.numRows), new Int32Array(batch.numRows)];
  const scores = new Float32Array(batch.numRows);
  let count = 0;
  for (let row = 0; row < batch.numRows; row++) {
    if (!Number.isNaN(trackAt(row))) continue;
    const last = shots[shots.length - 1];
    const stream = streamAt(row);
    const concept = conceptAt(row);
    if (last?.startFrame !== frameAt(row) || last.stream !== stream || last.epoch !== epochAt(row))
      shots.push({ stream, epoch: epochAt(row), startFrame: frameAt(row) });
    if (!places.has(concept)) places.set(concept, places.size);
    shotOf[count] = shots.length - 1;
    conceptOf[count] = places.get(concept) ?? 0;
    scores[count++] = scoreAt(row);
  }
  return { shots, concepts: [...places.keys()], shotOf, conceptOf, scores: scores.subarray(0, count) };
}

/** `placeOf` gives a shot's place among the `count` that there are, or -1. */
export function indexConcepts(
  batches: readonly Scores[],
  count: number,
  placeOf: (shot: ShotName) => number,
): ConceptIndex {
  const placed = batches.map((batch) => ({ ...batch, places: Int32Array.from(batch.shots, placeOf) }));
  const unscored = (): Float32Array => new Float32Array(count).fill(-Infinity);
  const best = { scores: unscored(), concepts: new Array<string | undefined>(count) };
  for (const { places, shotOf, conceptOf, concepts, scores } of placed) {
    for (let row = 0; row < scores.length; row++) {
      const place = places[shotOf[row]];
      if (place < 0 || scores[row] < best.scores[place]) continue;
      best.scores[place] = scores[row];
      best.concepts[place] = concepts[conceptOf[row]];
    }
  }
  const wins = new Map(batches.flatMap(({ concepts }) => concepts.map((concept) => [concept, 0])));
  for (const concept of best.concepts) if (concept !== undefined) wins.set(concept, (wins.get(concept) ?? 0) + 1);
  return {
    wins,
    likeliest(place): ReturnType<ConceptIndex['likeliest']> {
      const concept = best.concepts[place];
      return concept === undefined ? undefined : { concept, score: best.scores[place] };
    },
    scoresFor(concept): Float32Array {
      const all = unscored();
      for (const { places, shotOf, conceptOf, concepts, scores } of placed) {
        const wanted = concepts.indexOf(concept);
        for (let row = 0; row < scores.length && wanted >= 0; row++) {
          const place = conceptOf[row] === wanted ? places[shotOf[row]] : -1;
          if (place >= 0) all[place] = Math.max(all[place], scores[row]);
        }
      }
      return all;
    },
  };
}
