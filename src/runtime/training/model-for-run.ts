// The model of an index run on files that names none. The default one serves unless the config asks for
// methods that must be trained. One is then fitted to the inputs, or taken from an earlier run in the folder.
import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { isDeepStrictEqual } from 'node:util';
import { UsageError } from '../../errors.js';
import type { Input } from '../../io/media/inputs.js';
import { loadModel } from '../../io/model-file.js';
import { storedModels } from '../../io/search/stored-models.js';
import { encoderSlot } from '../../methods/encoder/slot.js';
import type { Model } from '../../methods/model.js';
import { choose } from '../../methods/slot.js';
import { channelsToTrain, type IndexConfig } from '../../pipelines/index/config.js';
import type { Training } from './sample.js';
import { fitModel } from './train.js';

export function needsFitting(config: IndexConfig, { channels, concepts }: Model): boolean {
  const methodsOf = ({ name, settings }: Omit<Model['channels'][number], 'parameters'>): string =>
    [
      name,
      settings.features.method,
      settings.codebook.method,
      choose(encoderSlot, settings.encode).fixed && settings.encode.method,
    ].join();
  const scorer = config.score?.method ?? concepts?.score.method;
  return (
    channelsToTrain(config).map(methodsOf).join() !== channels.map(methodsOf).join() ||
    scorer !== concepts?.score.method
  );
}

export async function modelForRun(
  inputs: readonly Input[],
  folder: string | undefined,
  training: Training,
): Promise<Model> {
  const wanted = channelsToTrain(training.config);
  for (const path of folder && existsSync(folder) ? await storedModels(folder) : []) {
    const model = await loadModel(path);
    const fits = model.channels.every(({ name, settings }) =>
      wanted.some((own) => isDeepStrictEqual(own, { name, settings })),
    );
    if (fits && !model.concepts) return model;
  }
  for (const { stream, source } of inputs) {
    if (source.kind === 'media' && (await stat(source.path).catch(() => undefined))?.isFile() === false) {
      throw new UsageError(`${stream} can be read only once, and these methods need training; pass a --model`);
    }
  }
  training.monitor.note(
    'these methods need training, so a model is fitted to the inputs; it has no concepts, which "framesift train" gives',
  );
  return fitModel(inputs, training);
}
