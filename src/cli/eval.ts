import { UsageError } from '../errors.js';
import { readLabels } from '../io/labelled.js';
import { loadModel } from '../io/model-file.js';
import { holdsSignals, readSignals } from '../io/signal-file.js';
import { type Evaluation, evaluate as figuresOf } from '../methods/concepts/metrics.js';
import { conceptsOf } from '../methods/model.js';
import { suggestion } from '../methods/options.js';
import { loadSignalModel } from '../methods/signals/classifier.js';
import { indexPipeline } from '../pipelines/index/pipeline.js';
import { loadIndexConfig } from '../runtime/config.js';
import { crossValidate, evaluateModel } from '../runtime/training/evaluate.js';
import { checkProbing, probeRobustness, type Robustness } from '../runtime/training/robustness.js';
import { EXIT } from './exit.js';
import { log, printable } from './log.js';
import { count, exitStatus, withTerminal } from './terminal.js';

interface Flags {
  readonly model?: string;
  readonly config?: string;
  readonly set: readonly string[];
  readonly threads: number;
  readonly folds?: number;
  readonly json?: boolean;
  readonly index?: string;
  readonly robustness?: number;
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

function robustnessReport({ inputs, error, corruptions, corruptionError, perturbations }: Robustness): string[] {
  const line = (name: string, cells: readonly (number | string)[]): string =>
    name.padEnd(20) + cells.map((cell) => (typeof cell === 'number' ? cell.toFixed(3) : cell).padStart(8)).join('');
  return [
    '',
    line('error at severity', ['1', '2', '3', '4', '5']),
    ...Object.entries(corruptions).map(([name, errors]) => line(name, errors)),
    `Mean corruption error ${corruptionError.toFixed(3)}, against ${error.toFixed(3)} unspoiled, on the first frames of ${count(inputs, 'input')}.`,
    '',
    line('from frame to frame', ['flips', 'top 5']),
    ...Object.entries(perturbations).map(([name, { flips, top5Distance }]) => line(name, [flips, top5Distance])),
  ];
}

function print(
  outcome: Evaluation & { robustness?: Robustness },
  { json, folds }: Flags,
  errors: number,
  model: string | undefined,
): void {
  const probed = outcome.robustness ? robustnessReport(outcome.robustness) : [];
  if (json) console.log(JSON.stringify({ ...outcome, folds, errors, model }, null, 2));
  else for (const line of [...report(outcome), ...probed]) console.log(printable(line));
}

async function evaluateSignals(labelled: string, flags: Flags): Promise<number> {
  if (!flags.model || flags.folds)
    throw new UsageError(`${labelled} holds signals; give the --model that was trained on others, and no --folds`);
  const model = await loadModel(flags.model);
  const classify = loadSignalModel(model);
  const examples = await readSignals(labelled, flags.index);
  const names = conceptsOf(model);
  const stranger = examples.find(({ label }) => !names.includes(label));
  if (stranger)
    throw new UsageError(
      `${labelled}: the model has no label "${stranger.label}"; ${suggestion(stranger.label, names)}`,
    );
  print(
    figuresOf(
      examples.map(({ label, signal }) => ({ labels: [label], scores: classify(signal).scores })),
      names,
    ),
    flags,
    0,
    model.fingerprint,
  );
  return EXIT.done;
}

export async function evaluate(labelled: string, flags: Flags): Promise<number> {
  const { folds, threads, robustness } = flags;
  const signals = await holdsSignals(labelled);
  if (robustness && (folds || signals))
    throw new UsageError('--robustness needs a trained model and pictures; it goes with neither --folds nor signals');
  if (signals) return evaluateSignals(labelled, flags);
  const config = await loadIndexConfig(flags.config, flags.set);
  // A config's own `model` is what it would be trained to, so cross-validation does not need it.
  const path = folds ? flags.model : (flags.model ?? config.model);
  const plan = folds && !path ? undefined : indexPipeline.plan(config, await loadModel(path));
  const rows = await readLabels(labelled, (warning) => log('warning', warning));
  if (plan && robustness) checkProbing(plan.model);
  const { outcome, terminal } = await withTerminal({ drains: false }, async (monitor) => {
    const training = { config, monitor, threads, maxBytes: config.buffer.bytes };
    if (!plan || folds) return crossValidate(rows, folds as number, plan?.model, training);
    const evaluation = await evaluateModel(rows, plan, training);
    return robustness
      ? { ...evaluation, robustness: await probeRobustness(rows, plan.model, robustness, training) }
      : evaluation;
  });
  print(outcome, flags, terminal.problems, plan?.model.fingerprint);
  return exitStatus(terminal);
}
