// Finds the model that made a folder's vectors, and describes a query with it.
import { existsSync } from 'node:fs';
import { filter, from, lastValueFrom, reduce } from 'rxjs';
import { UsageError } from '../../errors.js';
import { readFrames } from '../../io/media/read-frames.js';
import { BUNDLED_INDEX_MODELS, bundledModel, loadModel } from '../../io/model-file.js';
import type { Catalogue } from '../../io/search/catalogue.js';
import { storedModelPath } from '../../io/search/stored-models.js';
import { isZero } from '../../methods/maths/vector.js';
import type { Model } from '../../methods/model.js';
import { adaptModel } from '../../pipelines/index/adapt-model.js';
import { type IndexConfig, needsSound } from '../../pipelines/index/config.js';
import { type IndexedShot, indexVideo } from '../../pipelines/index/index-video.js';
import { type Share, sharesOf } from './one-model.js';

/** A long clip is searched for by its longest shots. */
const MOST_QUERIES = 16;

const framesIn = ({ startFrame, endFrame }: IndexedShot): number => endFrame - startFrame;

/** The model as the share's run set it up, if it is that run's model. */
function asInRun(model: Model, { fingerprint, shelves }: Share): Model | undefined {
  if (model.fingerprint === fingerprint) return model;
  try {
    const adapted = adaptModel(model, JSON.parse(shelves[0].settings) as IndexConfig).model;
    return adapted.fingerprint === fingerprint ? adapted : undefined;
  } catch {
    return undefined;
  }
}

/** The `given` model's share, or else the largest whose model is in the folder or comes with framesift. */
export async function shareWithModel(catalogue: Catalogue, given?: string): Promise<Share & { model: Model }> {
  const shares = sharesOf(catalogue);
  for (const share of shares) {
    const own = [storedModelPath(catalogue.folder, share.fingerprint), ...BUNDLED_INDEX_MODELS.map(bundledModel)];
    for (const path of given ? [given] : own.filter((file) => existsSync(file))) {
      const model = asInRun(await loadModel(path), share);
      if (model) return { ...share, model };
    }
  }
  const made = `the vectors in ${catalogue.folder} were made by model ${shares.map(({ fingerprint }) => fingerprint).join(' and ')}`;
  if (!given) throw new UsageError(`${made}, which is not there; name its file with --model`);
  throw new UsageError(
    `${made}, and can't be compared with those of ${given}, which is ${(await loadModel(given)).fingerprint}`,
  );
}

export interface Query {
  readonly vector: Float32Array;
  /** For each channel. */
  readonly codes: readonly Float32Array[];
}

/** An image's or a clip's shots. */
export async function describeQuery(input: string, model: Model): Promise<Query[]> {
  const longest = await lastValueFrom(
    from(readFrames(input, { sound: needsSound(model.channels) })).pipe(
      indexVideo({ ...model, concepts: undefined, taught: undefined }),
      filter(({ vector }) => !isZero(vector)),
      reduce(
        (kept: IndexedShot[], shot) => [...kept, shot].sort((a, b) => framesIn(b) - framesIn(a)).slice(0, MOST_QUERIES),
        [],
      ),
    ),
  );
  if (longest.length === 0)
    throw new UsageError(`${input}: the model finds nothing to describe in it; is it too small?`);
  return longest.map(({ vector, codes }) => ({ vector, codes: codes.map(({ values }) => values) }));
}

/** Their vectors alone. */
export async function queriesFrom(input: string, model: Model): Promise<Float32Array[]> {
  return (await describeQuery(input, model)).map(({ vector }) => vector);
}
