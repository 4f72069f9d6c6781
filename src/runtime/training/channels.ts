// The two passes of training: descriptors, which each channel's encoder learns from, and then codes.
import { UsageError } from '../../errors.js';
import type { LabelledInput } from '../../io/labelled.js';
import type { Matrix } from '../../kernels/types.js';
import { codebookSlot } from '../../methods/codebook/slot.js';
import type { Examples } from '../../methods/concepts/concepts.js';
import { encoderSlot } from '../../methods/encoder/slot.js';
import { featureSlot } from '../../methods/features/slot.js';
import type { Channel, Model } from '../../methods/model.js';
import type { Learning } from '../../methods/parameters.js';
import { scorerSlot } from '../../methods/scorer/slot.js';
import { choose } from '../../methods/slot.js';
import { assignmentOf, channelsToTrain, type IndexConfig, needsSound } from '../../pipelines/index/config.js';
import { balancedChoice, drawSample, type Sample, type Training } from './sample.js';

type Draft = Pick<Channel, 'name' | 'settings'>;

export const hasSupervisedCodebook = ({ settings }: Draft): boolean =>
  choose(codebookSlot, settings.codebook).supervised === true;

export const hasSupervisedHead = ({ settings }: Draft): boolean =>
  choose(encoderSlot, settings.encode).supervised === true;

/** Whether it goes on to learn from whole shots. */
export const needsTuning = ({ settings }: Draft): boolean => choose(encoderSlot, settings.encode).tune !== undefined;

function checkChannel({ name, settings }: Draft, count: number, channels: number): void {
  try {
    choose(encoderSlot, settings.encode).check(count, choose(featureSlot, settings.features).dims, settings);
  } catch (error) {
    throw channels > 1 && error instanceof UsageError ? new UsageError(`channel "${name}": ${error.message}`) : error;
  }
}

/** Refuses what no input could make good. */
export function checkedDrafts(config: IndexConfig): Draft[] {
  const drafts = channelsToTrain(config);
  const { encoder } = choose(scorerSlot, config.score);
  for (const draft of drafts) {
    checkChannel(draft, config.train.descriptors, drafts.length);
    const { method } = draft.settings.encode;
    if (encoder && method !== encoder)
      throw new UsageError(`score.method=${config.score?.method} needs encode.method=${encoder}, not ${method}`);
  }
  return drafts;
}

/** Sound and motion are left out where the inputs have too little, as long as another channel remains. */
function usable(drafts: readonly Draft[], samples: readonly Sample[], { monitor }: Training): boolean[] {
  const lacks = drafts.map(({ settings }, i) =>
    samples[i].matrix.rows < choose(codebookSlot, settings.codebook).leastSample
      ? choose(featureSlot, settings.features).timeline?.needs
      : undefined,
  );
  if (lacks.every(Boolean))
    throw new UsageError(`the inputs have too little ${lacks[0]} to learn from; choose other features`);
  return drafts.map((draft, i) => {
    if (lacks[i]) monitor.note(`channel "${draft.name}" is left out, since the inputs have too little ${lacks[i]}`);
    else checkChannel(draft, samples[i].matrix.rows, drafts.length);
    return !lacks[i];
  });
}

/** Moves the rows together, over the two columns that it takes out. */
function withoutPositions({ values, rows, columns }: Matrix): { matrix: Matrix; positions: Float32Array } {
  const dims = columns - 2;
  const positions = new Float32Array(2 * rows);
  for (let i = 0; i < rows; i++) {
    positions.set(values.subarray(i * columns + dims, (i + 1) * columns), 2 * i);
    values.copyWithin(i * dims, i * columns, i * columns + dims);
  }
  return { matrix: { values: values.subarray(0, rows * dims), rows, columns: dims }, positions };
}

/** Numbers different values from 0. */
export function numbered(values: readonly string[]): Int32Array {
  const numbers = new Map([...new Set(values)].map((value, i) => [value, i]));
  return Int32Array.from(values, (value) => numbers.get(value) as number);
}

export async function learnChannels(
  inputs: readonly LabelledInput[],
  training: Training,
  learning: Learning,
): Promise<{ channels: Channel[]; descriptors: number }> {
  const { descriptors: most, every, seed } = training.config.train;
  const drafts = checkedDrafts(training.config);
  for (const { settings } of drafts) {
    for (const warning of choose(featureSlot, settings.features).external?.warnings ?? [])
      training.monitor.warning(warning);
  }
  // A network's pass over the inputs takes long. Sound and motion must still show that they are there.
  const needless = drafts.every(
    ({ settings }) =>
      choose(encoderSlot, settings.encode).unlearned && !choose(featureSlot, settings.features).timeline,
  );
  const chosen = balancedChoice(inputs, needless ? 1 : most, seed);
  const features = drafts.map(({ settings }) => settings.features);
  const plan = {
    features,
    quota: needless ? 1 : Math.floor(most / chosen.length),
    every,
    seed,
    sound: needsSound(drafts),
  };
  const widths = features.map((own) => choose(featureSlot, own).dims + 2);
  const samples = await drawSample(chosen, { kind: 'sampleDescriptors', plan }, widths, 'descriptors', training);
  const kept = usable(drafts, samples, training);
  const classes = numbered(chosen.map(({ labels }) => JSON.stringify([...labels].sort())));
  const channels = drafts.flatMap(({ name, settings }, i) => {
    if (!kept[i]) return [];
    const { matrix, positions } = withoutPositions(samples[i].matrix);
    return [
      {
        name,
        settings,
        parameters: choose(encoderSlot, settings.encode).train(matrix, settings, learning, {
          inputs: samples[i].owners,
          classes,
          positions,
          form: choose(featureSlot, settings.features).form,
        }),
      },
    ];
  });
  return { channels, descriptors: Math.max(...samples.map(({ matrix }) => matrix.rows)) };
}

/** A sample of the inputs' shots, and the input of each. */
export async function drawExamples(
  inputs: readonly LabelledInput[],
  model: Pick<Model, 'channels' | 'assign'>,
  names: readonly string[],
  training: Training,
): Promise<Examples & { owners: LabelledInput[] }> {
  const { config } = training;
  const { channels } = model;
  const { examples: most, seed } = config.train;
  const chosen = balancedChoice(inputs, most, seed);
  const options = { shots: config.shots, sample: config.sample, assign: assignmentOf(config, model) };
  const plan = { channels, options, quota: Math.floor(most / chosen.length), seed, sound: needsSound(channels) };
  const widths = channels.map(
    ({ settings, parameters }) => choose(encoderSlot, settings.encode).load(parameters, {}).length,
  );
  const samples = await drawSample(chosen, { kind: 'sampleCodes', plan }, widths, 'shots', training);
  const owners = Array.from(samples[0].owners, (place) => chosen[place]);
  return {
    owners,
    channels: samples.map(({ matrix }, i) => ({ codes: matrix, parameters: channels[i].parameters })),
    labels: names.map((name) => Uint8Array.from(owners, ({ labels }) => Number(labels.includes(name)))),
    groups: numbered(owners.map(({ group }) => group)),
  };
}

/**
 * Finishes the channels that `learnChannels` gave and that learn from whole shots, by the examples at `rows`.
 * Their summaries in `examples` become codes.
 */
export function tuneChannels(
  drafts: readonly Channel[],
  examples: Examples,
  rows: readonly number[],
  learning: Learning,
): { channels: Channel[]; examples: Examples } {
  const tuned = drafts.map(({ name, settings, parameters }, i) => {
    const { codes } = examples.channels[i];
    const note =
      drafts.length > 1 && learning.note
        ? (text: string) => learning.note?.(`channel "${name}": ${text}`)
        : learning.note;
    const lesson = { rows, labels: examples.labels };
    return (
      choose(encoderSlot, settings.encode).tune?.(parameters, codes, lesson, { ...learning, note }) ?? {
        parameters,
        codes,
      }
    );
  });
  return {
    channels: drafts.map((draft, i) => ({ ...draft, parameters: tuned[i].parameters })),
    examples: { ...examples, channels: tuned },
  };
}
