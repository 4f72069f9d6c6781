// Teaches an existing index new concepts from a few of its shots. It reads only their vectors.
import { basename, resolve } from 'node:path';
import { UsageError } from '../../errors.js';
import { replaceRows } from '../../io/arrow/write-table.js';
import { groupBy } from '../../io/group-by.js';
import { type Label, namesOf } from '../../io/labelled.js';
import { saveModel } from '../../io/model-file.js';
import { openCatalogue } from '../../io/search/catalogue.js';
import type { StoredShot } from '../../io/search/shelf.js';
import { storedModelPath } from '../../io/search/stored-models.js';
import { loadConcepts } from '../../methods/concepts/concepts.js';
import { learnFromFew } from '../../methods/concepts/few-shot.js';
import { drawIndices } from '../../methods/maths/random.js';
import type { Concepts, Model } from '../../methods/model.js';
import { parseOptions } from '../../methods/options.js';
import { scorerSlot } from '../../methods/scorer/slot.js';
import { choiceSchema, choose } from '../../methods/slot.js';
import { fingerprintOf } from '../../pipelines/fingerprint.js';
import { modelMetadata } from '../../pipelines/index/pipeline.js';
import { conceptsTable } from '../../pipelines/tables.js';
import { warnOfOthers } from '../search/one-model.js';
import { shareWithModel } from '../search/query.js';
import { distinctPlaces, type Place } from '../search/scope.js';
import { learningFor, type Training } from './sample.js';

const MOST_UNLABELLED = 2000;

type Shot = Place & StoredShot;

const vectorOf = ({ shelf, row }: Shot): Float32Array => shelf.vectorAt(row);

/** A row names the shots that lie mostly in its range, or else the one that holds the range's middle. */
function shotsNamed(
  { path, start = 0, end = Infinity, place }: Label,
  byStream: ReadonlyMap<string, Shot[]>,
  folder: string,
): Shot[] {
  const matches = [resolve, basename].map((same) =>
    [...byStream.keys()].filter((stream) => same(stream) === same(path)),
  );
  const [stream] = matches.find(({ length }) => length === 1) ?? [];
  if (!stream) throw new UsageError(`${place}: ${folder} has no stream that is clearly "${path}"`);
  const shots = byStream.get(stream) ?? [];
  const middleOf = (from: number, to: number): number => (to < Infinity ? (from + to) / 2 : from);
  const within = shots.filter(
    ({ startTime, endTime }) => middleOf(startTime, endTime) >= start && middleOf(startTime, endTime) < end,
  );
  const named =
    within.length > 0
      ? within
      : shots.filter(({ startTime, endTime }) => startTime <= middleOf(start, end) && middleOf(start, end) < endTime);
  if (named.length === 0) throw new UsageError(`${place}: no shot of ${stream} lies there`);
  return named;
}

function shotsByConcept(rows: readonly Label[], shots: readonly Shot[], folder: string): Map<string, Set<Shot>> {
  const byStream = groupBy(shots, ({ stream }) => stream);
  return new Map(
    namesOf(rows).map((name) => [
      name,
      new Set(rows.filter(({ label }) => label === name).flatMap((row) => shotsNamed(row, byStream, folder))),
    ]),
  );
}

/** The model keeps its fingerprint, since its vectors are still the index's. */
export async function teachIndex(
  rows: readonly Label[],
  folder: string,
  base: string | undefined,
  training: Training,
): Promise<{ model: Model; labelled: number; scored: number }> {
  const { config, monitor } = training;
  const score = parseOptions(choiceSchema(scorerSlot), config.score, 'score');
  if (choose(scorerSlot, score).encoder)
    throw new UsageError(`score.method=${score.method} can't learn from an index's vectors`);
  const catalogue = await openCatalogue(folder, monitor);
  const share = await shareWithModel(catalogue, base);
  warnOfOthers(catalogue, share, monitor.warning);
  const taken = rows.find(({ label }) => share.model.concepts?.names.includes(label));
  if (taken)
    throw new UsageError(
      `${taken.place}: the index's model already has a concept "${taken.label}"; choose another name`,
    );

  const shots = distinctPlaces(share.shelves);
  const named = shotsByConcept(rows, shots, folder);
  const labelled = new Set([...named.values()].flatMap((own) => [...own]));
  const learning = learningFor(training);
  const some = (all: readonly Shot[], most: number): Float32Array[] =>
    Array.from(drawIndices(all.length, most, learning.random), (i) => vectorOf(all[i]));
  const unlabelled = some(
    shots.filter((shot) => !labelled.has(shot)),
    MOST_UNLABELLED,
  );
  const taught = [...named].map(([name, own]): Concepts => {
    if (own.size === shots.length) throw new UsageError(`every shot has the label "${name}", so it can't be learned`);
    if (own.size === 1) monitor.warning(`"${name}" has only one example, so its scores can't be checked; add more`);
    const [shown, others] = [[...own], [...labelled].filter((shot) => !own.has(shot))].map((all) =>
      some(all, config.train.examples / 2),
    );
    return {
      names: [name],
      score,
      parameters: learnFromFew({ shown, others, unlabelled }, score, config.train.folds, learning),
    };
  });

  const model = {
    ...share.model,
    taught: [...(share.model.taught ?? []).filter(({ names }) => !named.has(names[0])), ...taught],
  };
  for (const concepts of taught) {
    const scorer = loadConcepts(concepts, 1);
    const [concept] = concepts.names;
    const scored = shots.map((shot, i) => {
      monitor.progress(`scoring ${concept}`, i / shots.length);
      const { scores, margins } = scorer([vectorOf(shot)]);
      const { stream, epoch, startFrame, timestamp } = shot;
      return { stream, epoch, start_frame: startFrame, timestamp, concept, score: scores[0], margin: margins[0] };
    });
    await replaceRows(
      folder,
      conceptsTable,
      `taught-${fingerprintOf([model.fingerprint, concept])}`,
      scored,
      modelMetadata(model),
    );
  }
  await saveModel(model, storedModelPath(folder, model.fingerprint));
  return { model, labelled: labelled.size, scored: shots.length };
}
