import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { UsageError } from '../errors.js';
import { prepareFolder } from '../io/atomic-file.js';
import { readLabelledManifest } from '../io/manifest.js';
import { saveModel } from '../io/model-file.js';
import { loadIndexConfig } from '../runtime/config.js';
import { trainModel } from '../runtime/train.js';
import { count, exitStatus, withTerminal } from './terminal.js';

interface Flags {
  readonly model: string;
  readonly config?: string;
  readonly set: readonly string[];
  readonly threads: number;
}

export async function train(manifest: string, flags: Flags): Promise<number> {
  const config = await loadIndexConfig(flags.config, flags.set);
  const rows = await readLabelledManifest(manifest);
  await prepareFolder(dirname(flags.model));
  if ((await stat(flags.model).catch(() => undefined))?.isDirectory()) {
    throw new UsageError(`--model ${flags.model} is a folder; name the file to write`);
  }
  const { outcome, terminal } = await withTerminal({ drains: false }, (monitor) =>
    trainModel(rows, { config, monitor, threads: flags.threads, maxBytes: config.buffer.bytes }),
  );
  const { model, shots, descriptors } = outcome;
  await saveModel(model, flags.model);
  const learned = count(model.concepts?.names.length ?? 0, 'concept');
  const sample = `${count(shots, 'shot')} and ${count(descriptors, 'descriptor')}`;
  console.log(`Learned ${learned} from ${sample} in ${terminal.seconds.toFixed(1)} s.`);
  console.log(`Model ${model.fingerprint} is in ${flags.model}.`);
  return exitStatus(terminal);
}
