import { UsageError } from '../errors.js';
import type { Input } from '../io/media/inputs.js';
import { decodeFrame, readStored } from '../io/media/stored-frames.js';
import { isRepeatable } from '../io/media/video.js';
import { bundledModel, loadModel } from '../io/model-file.js';
import { readArea } from '../io/raster/read-area.js';
import { isSignalModel } from '../methods/signals/classifier.js';
import type { Areas } from '../operators/test-clutter.js';
import type { Plan } from '../pipelines/pipeline.js';
import type { WatchConfig } from '../pipelines/watch/pipeline.js';
import type { Configured, MaskFiles } from './config.js';

export async function readAreas({ mask = {} }: MaskFiles): Promise<Areas> {
  const [ignore, within] = await Promise.all(
    [mask.ignore, mask.within].map((path) => (path === undefined ? path : readArea(path))),
  );
  return { ignore, within };
}

/** Reads the files that a config names, and has its pipeline plan the run. `model` wins over the config's. */
export async function planRun({ pipeline, config }: Configured, model: string | undefined): Promise<Plan> {
  const path = model ?? config.model;
  const given = path === undefined ? undefined : await loadModel(path);
  const classifier = (config as Partial<WatchConfig>).classify?.model;
  const named = classifier === undefined ? undefined : await loadModel(classifier);
  const ofSignals = given !== undefined && isSignalModel(given);
  if (ofSignals && pipeline.name !== 'watch')
    throw new UsageError(`model ${path} is for signals, which only the watch pipeline has`);
  return pipeline.plan(
    { ...config, model: ofSignals ? undefined : path },
    given && !ofSignals ? given : await loadModel(bundledModel(pipeline.defaultModel)),
    { ...(await readAreas(config)), signals: ofSignals ? given : named },
  );
}

/** Refuses a config that does not suit some file's frames. A live source is checked at its first frame. */
export async function checkSizes({ pipeline }: Configured, plan: Plan, inputs: readonly Input[]): Promise<void> {
  for (const { stream, source } of inputs) {
    const check = pipeline.misfit?.(plan, stream);
    if (!check || !(source.kind === 'sequence' || (source.kind === 'media' && (await isRepeatable(source.path)))))
      continue;
    const frames = readStored(source, { codec: 'raw' });
    // An input that can't be read fails in its turn.
    const first = await frames
      .next()
      .then(({ value }) => decodeFrame(value))
      .catch(() => undefined);
    await frames.return(undefined);
    const misfit = first && check(first);
    if (misfit) throw new UsageError(`${stream}: ${misfit}`);
  }
}
