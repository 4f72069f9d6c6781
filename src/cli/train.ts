import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { UsageError } from '../errors.js';
import { prepareFolder, spareInputs } from '../io/atomic-file.js';
import { readBoxManifest } from '../io/box-manifest.js';
import { namesOf, readLabels } from '../io/labelled.js';
import { saveModel } from '../io/model-file.js';
import { holdsSignals, readSignals } from '../io/signal-file.js';
import { seededRandom } from '../methods/maths/random.js';
import { conceptsOf, type Model } from '../methods/model.js';
import { learnSignals } from '../methods/signals/classifier.js';
import { fingerprintOf } from '../pipelines/fingerprint.js';
import type { RadarConfig } from '../pipelines/sar/pipeline.js';
import type { WatchConfig } from '../pipelines/watch/pipeline.js';
import { asIndexConfig, type Configured, loadOptionalConfig } from '../runtime/config.js';
import type { Monitor } from '../runtime/monitor.js';
import { labelCandidates, learnRadarModel } from '../runtime/training/discriminator.js';
import { teachIndex } from '../runtime/training/teach.js';
import { trainModel } from '../runtime/training/train.js';
import { log } from './log.js';
import { count, exitStatus, withTerminal } from './terminal.js';

interface Flags {
  readonly model: string;
  readonly index?: string;
  readonly config?: string;
  readonly set: readonly string[];
  readonly threads: number;
}

/** `learned` goes into the summary. */
type Task = (monitor: Monitor) => Promise<{ model: Model; learned: string }>;

async function conceptTask(labelled: string, configured: Configured, { threads, index }: Flags): Promise<Task> {
  const config = asIndexConfig(configured);
  const rows = await readLabels(labelled, (warning) => log('warning', warning));
  const concepts = count(namesOf(rows).length, 'concept');
  return async (monitor) => {
    const training = { config, monitor, threads, maxBytes: config.buffer.bytes };
    if (index !== undefined) {
      const taught = await teachIndex(rows, index, config.model, training);
      return {
        model: taught.model,
        learned: `${concepts} from ${count(taught.labelled, 'shot')}, and scored the ${count(taught.scored, 'shot')} of ${index},`,
      };
    }
    const { model, shots, descriptors } = await trainModel(rows, training);
    return { model, learned: `${concepts} from ${count(shots, 'shot')} and ${count(descriptors, 'descriptor')}` };
  };
}

async function discriminatorTask(manifest: string, { config }: Configured, { threads, index }: Flags): Promise<Task> {
  if (index !== undefined) throw new UsageError('--index is for the concepts of the index pipeline');
  const scenes = await readBoxManifest(manifest);
  return async (monitor) => {
    const training = { config: config as unknown as RadarConfig, monitor, threads, maxBytes: config.buffer.bytes };
    const looks = await labelCandidates(scenes, training);
    const learned = `a discriminator from ${count(looks.length, 'candidate')} in ${count(scenes.length, 'scene')}`;
    return { model: learnRadarModel(looks, training), learned };
  };
}

async function signalTask(labelled: string, { config }: Configured, { index }: Flags): Promise<Task> {
  const { signal, classify } = config as unknown as WatchConfig;
  const examples = await readSignals(labelled, index);
  return async ({ progress }) => {
    const learned = learnSignals(examples, signal, classify, { random: seededRandom(classify.seed), progress });
    const model = { ...learned, fingerprint: fingerprintOf(learned) };
    return { model, learned: `${count(conceptsOf(model).length, 'label')} from ${count(examples.length, 'signal')}` };
  };
}

export async function train(manifest: string, flags: Flags): Promise<number> {
  await spareInputs('--model', flags.model, flags.config ? [manifest, flags.config] : [manifest]);
  const signals = flags.config === undefined && (await holdsSignals(manifest));
  const configured = await loadOptionalConfig(flags.config, signals ? ['pipeline=watch', ...flags.set] : flags.set);
  const taskFor = { sar: discriminatorTask, watch: signalTask }[configured.pipeline.name] ?? conceptTask;
  const task = await taskFor(manifest, configured, flags);
  await prepareFolder(dirname(flags.model));
  if ((await stat(flags.model).catch(() => undefined))?.isDirectory()) {
    throw new UsageError(`--model ${flags.model} is a folder; name the file to write`);
  }
  const { outcome, terminal } = await withTerminal({ drains: false }, task);
  const { model, learned } = outcome;
  await saveModel(model, flags.model);
  console.log(`Learned ${learned} in ${terminal.seconds.toFixed(1)} s.`);
  console.log(`Model ${model.fingerprint} is in ${flags.model}.`);
  return exitStatus(terminal);
}
