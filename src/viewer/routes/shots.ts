// Browsing and searching shots.

import { writeFile } from 'node:fs/promises';
import { causeOf, InputError } from '../../errors.js';
import { createCache } from '../../io/cache.js';
import { isImage } from '../../io/media/image.js';
import { naturalOrder } from '../../io/media/inputs.js';
import type { Catalogue } from '../../io/search/catalogue.js';
import type { Model } from '../../methods/model.js';
import { whole } from '../../methods/options.js';
import { highest } from '../../methods/search/best.js';
import { declareTable } from '../../pipelines/table.js';
import { searchConcept } from '../../runtime/search/by-concept.js';
import { searchLike } from '../../runtime/search/by-example.js';
import { sharesOf } from '../../runtime/search/one-model.js';
import { queriesFrom, shareWithModel } from '../../runtime/search/query.js';
import { type Hit, rowFilter, type Scope } from '../../runtime/search/scope.js';
import { type Answer, jsonRows, type Question, Refusal, type Routes } from '../http/answers.js';
import { isNamed, MOST_ROWS, NAMED, NARROWED, numeric, PAGED, pageOf, parameters, text } from '../http/query.js';
import { withScratchFile } from '../media/scratch.js';
import { countBefore, keyOf } from '../results/collections.js';
import type { PlacedShot, ShotIndex } from '../results/shots.js';
import type { Concept } from '../shapes.js';
import type { State } from '../state.js';

const hitsTable = declareTable('hits', 1, {
  start_frame: 'int64',
  end_frame: 'int64',
  start_time: 'float64',
  end_time: 'float64',
  concept: 'optionalString',
  concept_score: 'optionalFloat64',
  score: 'optionalFloat64',
});

const SEARCH = { within: text().optional(), limit: numeric(whole(1, MOST_ROWS)).default(100) };
const SHOT = { ...NAMED, frame: numeric(whole(0)) };

function rowOf(index: ShotIndex, shot: PlacedShot & { readonly score?: number }): object {
  const { stream, epoch, startFrame, endFrame, startTime, endTime, timestamp, score } = shot;
  const best = index.concepts.likeliest(index.placeOf(shot, startFrame));
  const span = { start_frame: startFrame, end_frame: endFrame, start_time: startTime, end_time: endTime };
  return { stream, epoch, ...span, concept: best?.concept, concept_score: best?.score, score, timestamp };
}

function shotAt(index: ShotIndex, { frame, ...name }: { stream: string; epoch: number; frame: number }): PlacedShot {
  const shot = index.all[index.placeOf(name, frame)];
  if (!shot) throw new Refusal(404, `no shot of that stream and epoch holds frame ${frame}`);
  return shot;
}

function overlapping(shots: readonly PlacedShot[], from: number, to: number): readonly PlacedShot[] {
  const first = countBefore(shots, ({ startTime, endTime }) => endTime > from || startTime >= from);
  return shots.slice(
    first,
    countBefore(shots, ({ startTime }) => startTime > to),
  );
}

/** Where there are more than `most`, the one at each of so many even steps in time. */
function spread(shots: readonly PlacedShot[], from: number, to: number, most: number): readonly PlacedShot[] {
  if (shots.length <= most) return shots;
  const shotAtStep = (_: unknown, i: number): PlacedShot =>
    shots[Math.max(0, countBefore(shots, ({ startTime }) => startTime > from + ((to - from) * i) / most) - 1)];
  return [...new Set(Array.from({ length: most }, shotAtStep))];
}

function bestFor({ all, concepts, catalogue }: ShotIndex, concept: string, limit: number, scope: Scope): Hit[] {
  const scores = concepts.scoresFor(concept);
  const filters = new Map(catalogue?.shelves.map((shelf) => [shelf, rowFilter(shelf, scope)]));
  for (const [place, { shelf, row }] of all.entries())
    if (filters.get(shelf)?.(row) === false) scores[place] = -Infinity;
  return highest(scores, limit).map(({ item, score }) => ({ ...all[item], score }));
}

export function shotRoutes({ shots, showing }: State): Routes {
  const models = createCache<Model>(1);

  function searching(
    { within, limit }: { within?: string; limit: number },
    find: (catalogue: Catalogue, scope: Scope, index: ShotIndex) => Promise<Hit[]> | Hit[],
  ): Promise<Answer> {
    return shots.using(async (index) => {
      if (!index.catalogue) throw new Refusal(404, 'the results have no shots; make some with "framesift run index"');
      const hits = await find(index.catalogue, { streams: within === undefined ? [] : [within] }, index);
      return {
        table: hitsTable,
        ...pageOf(
          hits.map((hit) => rowOf(index, hit)),
          { offset: 0, limit },
        ),
      };
    });
  }

  async function likeImage(image: Buffer, catalogue: Catalogue, limit: number, scope: Scope): Promise<Hit[]> {
    if (!isImage(image)) throw new InputError('it is not a JPEG, PNG, WebP, TIFF or AVIF image');
    const shares = sharesOf(catalogue);
    const key = shares.map(({ fingerprint }) => fingerprint).join();
    const model = await models(key, async () => (await shareWithModel(catalogue, showing.model)).model);
    const queries = await withScratchFile(async (path) => {
      await writeFile(path, image);
      return queriesFrom(path, model).catch((error: unknown) => {
        throw new InputError(causeOf(error).replace(`${path}: `, ''));
      });
    });
    return searchLike(
      queries,
      shares.find(({ fingerprint }) => fingerprint === model.fingerprint)?.shelves ?? [],
      limit,
      scope,
    );
  }

  return {
    'GET /api/shots'(question): Promise<Answer> {
      const { stream, epoch, frame, ...paging } = parameters(question, {
        ...NARROWED,
        frame: SHOT.frame.optional(),
        ...PAGED,
      });
      return shots.using((index) => {
        const isWanted = (own: PlacedShot): boolean =>
          isNamed(own, { stream, epoch }) && (frame === undefined || (own.startFrame <= frame && frame < own.endFrame));
        const page = pageOf((stream ?? epoch ?? frame) === undefined ? index.all : index.all.filter(isWanted), paging);
        return { table: hitsTable, ...page, rows: page.rows.map((shot) => rowOf(index, shot)) };
      });
    },
    'GET /api/concepts': () =>
      shots.using(({ concepts }) => {
        const all = [...concepts.wins].map(([concept, wins]): Concept => ({ concept, shots: wins }));
        return { json: all.sort((a, b) => b.shots - a.shots || naturalOrder(a.concept, b.concept)) };
      }),
    'GET /api/search'(question: Question): Promise<Answer> {
      if (question.query.concept !== undefined) {
        const { concept, ...rest } = parameters(question, { concept: text(), ...SEARCH });
        return searching(rest, (catalogue, scope, index) =>
          // The command's search knows other spellings, and what to suggest.
          index.concepts.wins.has(concept)
            ? bestFor(index, concept, rest.limit, scope)
            : searchConcept(catalogue, concept, rest.limit, scope),
        );
      }
      if (question.query.stream === undefined)
        throw new Refusal(400, 'give a concept, or a stream and frame; or post an image');
      const like = parameters(question, { ...SHOT, ...SEARCH });
      return searching(like, (catalogue, scope, index) => {
        const { shelf, row } = shotAt(index, like);
        const share = sharesOf(catalogue).find(({ shelves }) => shelves.includes(shelf));
        return searchLike([shelf.vectorAt(row)], share?.shelves ?? [], like.limit, scope);
      });
    },
    async 'POST /api/search'(question): Promise<Answer> {
      const search = parameters(question, SEARCH);
      const image = await question.body();
      return searching(search, (catalogue, scope) => likeImage(image, catalogue, search.limit, scope));
    },
    'GET /api/thumbnail': (question) =>
      shots.using((index) => {
        const { shelf, row } = shotAt(index, parameters(question, SHOT));
        const content = shelf.thumbnailAt(row);
        if (content.length === 0) throw new Refusal(404, 'the run kept no thumbnails');
        return { type: 'image/jpeg', content };
      }),
    'GET /view/timeline'(question): Promise<Answer> {
      const { from, to, most, ...name } = parameters(question, {
        ...NAMED,
        from: numeric(),
        to: numeric(),
        most: numeric(whole(1, MOST_ROWS)),
      });
      return shots.using((index) => {
        const shown = spread(overlapping(index.byStream.get(keyOf(name))?.shots ?? [], from, to), from, to, most);
        return {
          json: jsonRows(
            hitsTable,
            shown.map((shot) => rowOf(index, shot)),
          ),
        };
      });
    },
  };
}
