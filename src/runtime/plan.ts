import { UsageError } from '../errors.js';
import type { Input } from '../io/media/inputs.js';
import { decodeFrame, readStored } from '../io/media/stored-frames.js';
import { isRepeatable } from '../io/media/video.js';
import { bundledModel, loadModel } from '../io/model-file.js';
import { readArea } from '../io/raster/read-area.js';
import type { Model } from '../methods/model.js';
import { isSignalModel } from '../methods/signals/classifier.js';
import type { Areas } from '../operators/test-clutter.js';
import type { Plan } from '../pipelines/pipeline.js';
import type { WatchConfig } from '../pipelines/watch/pipeline.js';
import { isLive } from './cameras.js';
import { asIndexConfig, type Configured, type MaskFiles } from './config.js';
import type { Monitor } from './monitor.js';
import { modelForRun, needsFitting } from './training/model-for-run.js';

export async function readAreas({ mask = {} }: MaskFiles): Promise<Areas> {
  const [ignore, within] = await Promise.all(
    [mask.ignore, mask.within].map((path) => (path === undefined ? path : readArea(path))),
  );
  return { ignore, within };
}

export interface Planning {
  /** Wins over the config's. */
  readonly model?: string;
  readonly out?: string;
  readonly threads: number;
}

/** The default model, unless the config's methods need one that is fitted to the inputs. */
async function indexModelFor(
  configured: Configured,
  inputs: readonly Input[],
  { out, threads }: Planning,
  monitor: Monitor,
): Promise<Model> {
  const training = { config: asIndexConfig(configured), monitor, threads, maxBytes: configured.config.buffer.bytes };
  const usual = await loadModel();
  return needsFitting(training.config, usual) ? modelForRun(inputs, out, training) : usual;
}

/** Reads the files that a config names, and has its pipeline plan the run. A run on Kafka has no `inputs`. */
export async function planRun(
  configured: Configured,
  inputs: readonly Input[],
  planning: Planning,
  monitor: Monitor,
): Promise<Plan> {
  const { pipeline, config } = configured;
  const path = planning.model ?? config.model;
  if (pipeline.name === 'index' && path === undefined && inputs.length > 0 && !inputs.some(isLive))
    return pipeline.plan(config, await indexModelFor(configured, inputs, planning, monitor));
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
