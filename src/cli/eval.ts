import { readLabels } from '../io/labelled.js';
import { loadModel } from '../io/model-file.js';
import type { Evaluation } from '../methods/concepts/metrics.js';
import { indexPipeline } from '../pipelines/index/pipeline.js';
import { loadIndexConfig } from '../runtime/config.js';
import { crossValidate, evaluateModel } from '../runtime/training/evaluate.js';
import { log, printable } from './log.js';
import { exitStatus, withTerminal } from './terminal.js';

interface Flags {
  readonly model?: string;
  readonly config?: string;
  readonly set: readonly string[];
  readonly threads: number;
  readonly folds?: number;
  readonly json?: boolean;
}

/** A row for each label. Its last columns, which are numbered like the rows, say what its inputs were named. */
function report({ accuracy, map, inputs, correct, concepts, confusion }: Evaluation): string[] {
  const names = Object.keys(Object.values(confusion)[0]);
  const width = Math.max(...names.map(({ length }) => length));
  const cell = (text: string | number): string => String(text).padStart(Math.max(String(inputs).length, 2) + 1);
  const rows = names.map((name, i) => {
    const own = concepts[name];
    const start = `${cell(i + 1)}  ${name.padEnd(width)}`;
    if (!Object.hasOwn(concepts, name)) return start.trimEnd();
    const figures = `${own.accuracy.toFixed(3).padStart(10)}${own.ap.toFixed(3).padStart(7)}${String(own.inputs).padStart(8)}`;
    return `${start}${figures}  ${names.map((other) => cell(confusion[name][other] || '.')).join('')}`;
  });
  return [
    `${cell('')}  ${''.padEnd(width)}  accuracy     AP  inputs  ${names.map((_, i) => cell(i + 1)).join('')}`,
    ...rows,
    `Accuracy ${accuracy.toFixed(3)}, as the mean over the concepts. ${correct} of ${inputs} inputs were named rightly.`,
    `Mean average precision ${map.toFixed(3)}.`,
  ];
}

export async function evaluate(labelled: string, flags: Flags): Promise<number> {
  const { folds, threads } = flags;
  const config = await loadIndexConfig(flags.config, flags.set);
  // A config's own `model` is what it would be trained to, so cross-validation does not need it.
  const path = folds ? flags.model : (flags.model ?? config.model);
  const plan = folds && !path ? undefined : indexPipeline.plan(config, await loadModel(path));
  const rows = await readLabels(labelled, (warning) => log('warning', warning));
  const { outcome, terminal } = await withTerminal({ drains: false }, (monitor) => {
    const training = { config, monitor, threads, maxBytes: config.buffer.bytes };
    return plan && !folds
      ? evaluateModel(rows, plan, training)
      : crossValidate(rows, folds as number, plan?.model, training);
  });
  if (flags.json)
    console.log(
      JSON.stringify({ ...outcome, folds, errors: terminal.problems, model: plan?.model.fingerprint }, null, 2),
    );
  else for (const line of report(outcome)) console.log(printable(line));
  return exitStatus(terminal);
}
