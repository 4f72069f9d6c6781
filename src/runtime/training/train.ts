import { existsSync } from 'node:fs';
import { UsageError } from '../../errors.js';
import { type Label, type LabelledInput, labelledInputs, namesOf } from '../../io/labelled.js';
import type { Input } from '../../io/media/inputs.js';
import { isUrl } from '../../io/media/names.js';
import { createTeacher } from '../../methods/concepts/concepts.js';
import { embeddingSlot } from '../../methods/embedding/slot.js';
import { indices } from '../../methods/maths/vector.js';
import type { Model } from '../../methods/model.js';
import { parseOptions } from '../../methods/options.js';
import { scorerSlot } from '../../methods/scorer/slot.js';
import { choiceSchema, choose } from '../../methods/slot.js';
import { fingerprintOf } from '../../pipelines/fingerprint.js';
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

export interface Trained {
  readonly model: Model;
  readonly descriptors: number;
  readonly shots: number;
}

function checkConcepts(names: readonly string[], examples: readonly LabelledInput[], what: string): void {
  if (names.length < 2) {
    throw new UsageError(
      `the only label is "${names[0]}"; training needs two or more to tell apart, such as one for all else`,
    );
  }
  for (const name of names) {
    const count = examples.filter(({ labels }) => labels.includes(name)).length;
    if (count === 0 || count === examples.length) {
      throw new UsageError(`${count === 0 ? 'no' : 'every'} ${what} has the label "${name}", so it can't be learned`);
    }
  }
}

/** Says all that can be said before any input is read. */
export function checkedInputs(rows: readonly Label[], { config, monitor }: Training): LabelledInput[] {
  const missing = rows.find(({ path }) => !isUrl(path) && !existsSync(path));
  if (missing) throw new UsageError(`${missing.place}: no file "${missing.path}" (paths are relative to the manifest)`);
  const inputs = labelledInputs(rows);
  checkConcepts(namesOf(rows), inputs, 'input');
  checkedDrafts(config);
  for (const name of namesOf(rows)) {
    const own = inputs.filter(({ labels }) => labels.includes(name));
    if (own.some(({ group }) => group !== own[0].group)) continue;
    const few = own.length === 1 ? 'has only one example' : `has all its examples in one ${own[0].group.split(' ')[0]}`;
    monitor.warning(`"${name}" ${few}, so it will be learned poorly and its scores can't be checked; add more`);
  }
  return inputs;
}

/** The same rows, config and CPU type give the same model, whatever the number of threads. */
export async function trainModel(rows: readonly Label[], training: Training): Promise<Trained> {
  const { config } = training;
  const score = parseOptions(choiceSchema(scorerSlot), config.score, 'score');
  const embed = parseOptions(choiceSchema(embeddingSlot), config.embed, 'embed');
  const inputs = checkedInputs(rows, training);
  const names = namesOf(rows);

  const learning = learningFor(training);
  const { channels: drafts, descriptors } = await learnChannels(inputs, training, learning);
  const { owners, ...drawn } = await drawExamples(inputs, { channels: drafts }, names, training);
  checkConcepts(names, owners, 'shot that could be read');
  const { channels, examples } = tuneChannels(drafts, drawn, indices(owners.length), learning);
  // Where each concept lies in one group, as in one long video, nothing could be held out, so the ranges stand as groups.
  const lone = examples.labels.every((own) => new Set(Array.from(examples.groups).filter((_, i) => own[i])).size < 2);
  const groups = lone ? numbered(owners.map(({ stream, epoch }) => `${epoch} ${stream}`)) : examples.groups;
  const parameters = createTeacher({ ...examples, groups }, score, config.train.folds, learning).learn();
  const embedding = choose(embeddingSlot, embed).train?.(
    examples.channels.map(({ codes }) => codes),
    learning,
  );
  const content = { channels, embed, embedding, assign: config.assign, concepts: { names, score, parameters } };
  return { model: { fingerprint: fingerprintOf(content), ...content }, descriptors, shots: owners.length };
}

/** A model with no concepts, for a run whose config names methods that the default model lacks. */
export async function fitModel(all: readonly Input[], training: Training): Promise<Model> {
  const inputs = all.map((input) => ({ ...input, labels: [input.stream], group: input.stream }));
  if (checkedDrafts(training.config).some(hasSupervisedCodebook))
    training.monitor.note('with no labels, each input counts as a concept of its own');
  if (checkedDrafts(training.config).some(hasSupervisedHead))
    training.monitor.note('with no labels, the head keeps its starting weights');
  // The run itself reports the inputs that can't be read.
  const quiet = { ...training, monitor: { ...training.monitor, problem: (): void => undefined } };
  const learning = learningFor(training);
  const { channels: drafts } = await learnChannels(inputs, quiet, learning);
  const drawn = drafts.some(needsTuning) && (await drawExamples(inputs, { channels: drafts }, [], quiet));
  const channels = drawn ? tuneChannels(drafts, drawn, indices(drawn.owners.length), learning).channels : drafts;
  const content = {
    channels,
    embed: parseOptions(choiceSchema(embeddingSlot), { method: 'hadamard' }),
    assign: training.config.assign,
  };
  return { fingerprint: fingerprintOf(content), ...content };
}
