import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { UsageError } from '../errors.js';
import { prepareFolder } from '../io/atomic-file.js';
import { readBoxManifest } from '../io/box-manifest.js';
import { readLabelledManifest } from '../io/manifest.js';
import { saveModel } from '../io/model-file.js';
import type { Model } from '../methods/model.js';
import type { RadarConfig } from '../pipelines/sar/pipeline.js';
import { asIndexConfig, type Configured, loadOptionalConfig } from '../runtime/config.js';
import type { Monitor } from '../runtime/monitor.js';
import { trainModel } from '../runtime/train.js';
import { labelCandidates, learnRadarModel } from '../runtime/train-discriminator.js';
import { count, exitStatus, withTerminal } from './terminal.js';

interface Flags {
  readonly model: string;
  readonly config?: string;
  readonly set: readonly string[];
  readonly threads: number;
}

/** `learned` goes into the summary. */
type Task = (monitor: Monitor) => Promise<{ model: Model; learned: string }>;

async function conceptTask(manifest: string, configured: Configured, threads: number): Promise<Task> {
  const config = asIndexConfig(configured);
  const rows = await readLabelledManifest(manifest);
  return async (monitor) => {
    const { model, shots, descriptors } = await trainModel(rows, {
      config,
      monitor,
      threads,
      maxBytes: config.buffer.bytes,
    });
    const sample = `${count(shots, 'shot')} and ${count(descriptors, 'descriptor')}`;
    return { model, learned: `${count(model.concepts?.names.length ?? 0, 'concept')} from ${sample}` };
  };
}

async function discriminatorTask(manifest: string, { config }: Configured, threads: number): Promise<Task> {
  const scenes = await readBoxManifest(manifest);
  return async (monitor) => {
    const training = { config: config as unknown as RadarConfig, monitor, threads, maxBytes: config.buffer.bytes };
    const looks = await labelCandidates(scenes, training);
    const learned = `a discriminator from ${count(looks.length, 'candidate')} in ${count(scenes.length, 'scene')}`;
    return { model: learnRadarModel(looks, training), learned };
  };
}

export async function train(manifest: string, flags: Flags): Promise<number> {
  const configured = await loadOptionalConfig(flags.config, flags.set);
  const task = await (configured.pipeline.takes === 'strips' ? discriminatorTask : conceptTask)(
    manifest,
    configured,
    flags.threads,
  );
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
