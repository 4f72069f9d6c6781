import { UsageError } from '../../errors.js';
import { type Label, type LabelledInput, labelledInputs, namesOf } from '../../io/labelled.js';
import { createTeacher, type Teacher } from '../../methods/concepts/concepts.js';
import { groupedFolds } from '../../methods/concepts/folds.js';
import { type Evaluation, evaluate, meanScores, type Verdict } from '../../methods/concepts/metrics.js';
import { indices } from '../../methods/maths/vector.js';
import { conceptsOf, type Model } from '../../methods/model.js';
import { suggestion } from '../../methods/options.js';
import type { IndexPlan } from '../../pipelines/index/pipeline.js';
import { conceptsTable } from '../../pipelines/tables.js';
import { readInputs } from '../read-inputs.js';
import {
  checkedDrafts,
  drawExamples,
  hasSupervisedCodebook,
  hasSupervisedHead,
  learnChannels,
  needsTuning,
  numbered,
  tuneChannels,
} from './channels.js';
import { learningFor, type Training } from './sample.js';
import { checkedInputs } from './train.js';

/** A part that only the cutting of ranges made, and that has no frame, is no input. */
function verdictsOn(
  inputs: readonly LabelledInput[],
  shotsOf: (input: LabelledInput, place: number) => ArrayLike<number>[],
): Verdict[] {
  return inputs.flatMap((input, place) => {
    const scores = meanScores(shotsOf(input, place));
    return scores || !('optional' in input.source && input.source.optional) ? [{ labels: input.labels, scores }] : [];
  });
}

/** An input that gave no shot counts as wrong. */
export async function evaluateModel(rows: readonly Label[], plan: IndexPlan, training: Training): Promise<Evaluation> {
  const names = conceptsOf(plan.model);
  if (names.length === 0) throw new UsageError(plan.warnings[0] ?? 'the model has no concepts to evaluate');
  const unknown = rows.find(({ label }) => !names.includes(label));
  if (unknown)
    throw new UsageError(
      `${unknown.place}: the model has no concept "${unknown.label}"; ${suggestion(unknown.label, names)}`,
    );
  const inputs = labelledInputs(rows);
  const shots = inputs.map((): number[][] => []);
  const bare: IndexPlan = { ...plan, codes: false, options: { ...plan.options, thumbnails: false } };
  await readInputs(
    inputs,
    { kind: 'pipeline', plan: bare },
    {
      ...training,
      stage: 'eval',
      onProblem: (source, reason) => training.monitor.problem(source, reason),
      onOutputs(results, place): void {
        for (const result of results) shots[place].push(conceptsTable.in(result.rows).map(({ score }) => score));
      },
    },
  );
  training.monitor.signal.throwIfAborted();
  return evaluate(
    verdictsOn(inputs, (_, place) => shots[place]),
    names,
  );
}

/**
 * Scores each input by concepts that were learned without its group. Codebooks that use no labels are learned
 * once, from all the inputs, or are those of `model`; others, and pooling heads, are learned anew for each fold.
 */
export async function crossValidate(
  rows: readonly Label[],
  count: number,
  model: Model | undefined,
  training: Training,
): Promise<Evaluation> {
  const { config, monitor } = training;
  const inputs = checkedInputs(rows, training);
  const names = namesOf(rows);
  if (inputs.length > config.train.examples)
    throw new UsageError(`there are ${inputs.length} inputs; raise train.examples to that`);
  if (model?.channels.some(hasSupervisedCodebook))
    monitor.warning("the model's codebook was learned with labels, which flatters it on its own inputs");
  if (model?.channels.some(hasSupervisedHead))
    monitor.warning("the model's head was learned with labels, which flatters it on its own inputs");
  const learning = learningFor(training);
  const labels = names.map((name) => Uint8Array.from(inputs, (input) => Number(input.labels.includes(name))));
  const groups = numbered(inputs.map(({ group }) => group));
  const folds = groupedFolds(indices(inputs.length), labels, groups, count, learning.random);
  if (folds.length < count)
    throw new UsageError(`${count} folds need as many groups or files, and there are ${folds.length}`);

  /** `teacherFor` is given the rows that it may learn from. */
  async function prepare(
    from: readonly LabelledInput[],
  ): Promise<{ teacherFor(rows: readonly number[]): Teacher; owners: LabelledInput[] }> {
    const coding = model ?? (await learnChannels(from, training, learning));
    const { owners, ...drawn } = await drawExamples(inputs, coding, names, training);
    const score = config.score ?? model?.concepts?.score ?? {};
    let teacher: Teacher | undefined;
    return {
      owners,
      teacherFor(rows): Teacher {
        if (teacher && (model || !coding.channels.some(needsTuning))) return teacher;
        const examples = model
          ? drawn
          : tuneChannels(coding.channels, drawn, rows, { ...learning, note: undefined }).examples;
        teacher = createTeacher(examples, score, config.train.folds, learning);
        return teacher;
      },
    };
  }
  const shared = model || !checkedDrafts(config).some(hasSupervisedCodebook) ? await prepare(inputs) : undefined;
  const shots = new Map(inputs.map((input): [LabelledInput, Float32Array[]] => [input, []]));
  for (const fold of folds) {
    const held = new Set(fold.map((place) => inputs[place]));
    const { teacherFor, owners } = shared ?? (await prepare(inputs.filter((input) => !held.has(input))));
    const [others, tested] = [false, true].map((side) =>
      indices(owners.length).filter((row) => held.has(owners[row]) === side),
    );
    if (others.length === 0) continue;
    for (const [i, { scores }] of teacherFor(others).tryOut(others, tested).entries())
      shots.get(owners[tested[i]])?.push(scores);
  }
  return evaluate(
    verdictsOn(inputs, (input) => shots.get(input) ?? []),
    names,
  );
}
