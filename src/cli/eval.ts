import { readLabelledManifest } from '../io/manifest.js';
import { loadModel } from '../io/model-file.js';
import { indexPipeline } from '../pipelines/index/pipeline.js';
import { loadIndexConfig } from '../runtime/config.js';
import { type Evaluation, evaluateModel } from '../runtime/evaluate.js';
import { printable } from './log.js';
import { exitStatus, withTerminal } from './terminal.js';

interface Flags {
  readonly model?: string;
  readonly config?: string;
  readonly set: readonly string[];
  readonly threads: number;
  readonly json?: boolean;
}

function report({ accuracy, inputs, correct, concepts }: Evaluation): string[] {
  const width = Math.max(...Object.keys(concepts).map(({ length }) => length));
  return [
    ...Object.entries(concepts).map(
      ([name, own]) => `  ${name.padEnd(width)}  ${own.accuracy.toFixed(3)}  ${own.correct} of ${own.inputs}`,
    ),
    `Accuracy ${accuracy.toFixed(3)}, as the mean over the concepts. ${correct} of ${inputs} inputs were named rightly.`,
  ];
}

export async function evaluate(manifest: string, flags: Flags): Promise<number> {
  const config = await loadIndexConfig(flags.config, flags.set);
  const plan = indexPipeline.plan(config, await loadModel(flags.model ?? config.model));
  const rows = await readLabelledManifest(manifest);
  const { outcome, terminal } = await withTerminal({ drains: false }, (monitor) =>
    evaluateModel(rows, plan, { monitor, threads: flags.threads, maxBytes: config.buffer.bytes }),
  );
  if (flags.json)
    console.log(JSON.stringify({ ...outcome, errors: terminal.problems, model: plan.model.fingerprint }, null, 2));
  else for (const line of report(outcome)) console.log(printable(line));
  return exitStatus(terminal);
}
