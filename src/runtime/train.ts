// Training reads its inputs twice: for a sample of descriptors, which each channel's encoder learns
// from, and then for a sample of codes, which the scorer learns from. Memory is bounded by the samples.
import { existsSync } from 'node:fs';
import { UsageError } from '../errors.js';
import type { ManifestRow } from '../io/manifest.js';
import { distinctInputs, type Input, mediaInput } from '../io/media/inputs.js';
import { isUrl } from '../io/media/names.js';
import { kernels } from '../kernels/load.js';
import type { Matrix } from '../kernels/types.js';
import { embeddingSlot } from '../methods/embedding/slot.js';
import { encoderSlot } from '../methods/encoder/slot.js';
import { featureSlot } from '../methods/features/slot.js';
import { sliceRows, zeros } from '../methods/maths/matrix.js';
import { drawIndices, seededRandom } from '../methods/maths/random.js';
import type { Channel, Concepts, Model } from '../methods/model.js';
import { parseOptions } from '../methods/options.js';
import type { Learning } from '../methods/parameters.js';
import { scorerSlot } from '../methods/scorer/slot.js';
import { type Choice, choiceSchema, choose } from '../methods/slot.js';
import { fingerprintOf } from '../pipelines/fingerprint.js';
import { channelSettings, type IndexConfig } from '../pipelines/index/config.js';
import type { Job } from './jobs.js';
import type { Monitor } from './monitor.js';
import type { PoolOptions } from './pool.js';
import { readInputs } from './read-inputs.js';

const ONLY_CHANNEL = 'main';

export interface Training extends PoolOptions {
  readonly config: IndexConfig;
  readonly monitor: Monitor;
}

export interface Trained {
  readonly model: Model;
  readonly descriptors: number;
  readonly shots: number;
}

interface Labelled extends Input {
  readonly labels: Set<string>;
}

interface Sample {
  /** One for each channel. */
  readonly matrices: Matrix[];
  /** The input that each row of the first came from. */
  readonly owners: number[];
}

function labelledInputs(rows: readonly ManifestRow[]): Labelled[] {
  const missing = rows.find(({ path }) => !isUrl(path) && !existsSync(path));
  if (missing) throw new UsageError(`${missing.place}: no file "${missing.path}" (paths are relative to the manifest)`);
  const { inputs, places } = distinctInputs(rows.map(mediaInput));
  const labelled = inputs.map((input) => ({ ...input, labels: new Set<string>() }));
  for (const [i, { label }] of rows.entries()) labelled[places[i]].labels.add(label);
  return labelled;
}

function checkConcepts(names: readonly string[], examples: readonly Labelled[], what: string): void {
  if (names.length < 2)
    throw new UsageError(`the only label is "${names[0]}"; training needs two or more to tell apart`);
  for (const name of names) {
    const count = examples.filter(({ labels }) => labels.has(name)).length;
    if (count === 0 || count === examples.length) {
      throw new UsageError(`${count === 0 ? 'no' : 'every'} ${what} has the label "${name}", so it can't be learned`);
    }
  }
}

/** Up to `most` inputs, taken from each label in turn so that a rare one keeps all that it has. */
function balancedChoice(inputs: readonly Labelled[], most: number, seed: number): Labelled[] {
  const taken = new Map<string, number>();
  const ranked = [...drawIndices(inputs.length, inputs.length, seededRandom(seed))].map((place) => {
    const labels = [...inputs[place].labels];
    const rank = Math.min(...labels.map((label) => taken.get(label) ?? 0));
    for (const label of labels) taken.set(label, (taken.get(label) ?? 0) + 1);
    return { place, rank };
  });
  const chosen = ranked.sort((a, b) => a.rank - b.rank).slice(0, most);
  return chosen.sort((a, b) => a.place - b.place).map(({ place }) => inputs[place]);
}

/** Each input fills its own stretch of the matrices, so that their order does not depend on the threads. */
async function drawSample(
  inputs: readonly Input[],
  job: Job<'sampleDescriptors' | 'sampleCodes'>,
  widths: readonly number[],
  stage: string,
  training: Training,
): Promise<Sample> {
  const { quota } = job.plan;
  const matrices = widths.map((width) => zeros(inputs.length * quota, width));
  const counts = widths.map(() => new Uint32Array(inputs.length));
  await readInputs(inputs, job, {
    ...training,
    stage,
    onProblem: (source, reason) => training.monitor.problem(source, reason),
    onOutputs([samples = []], place): void {
      for (const [channel, { values, rows }] of samples.entries()) {
        matrices[channel].values.set(values, place * quota * widths[channel]);
        counts[channel][place] = rows;
      }
    },
  });
  training.monitor.signal.throwIfAborted();
  const packed = matrices.map((matrix, channel) => {
    let filled = 0;
    for (const [place, rows] of counts[channel].entries()) {
      matrix.values.copyWithin(
        filled * matrix.columns,
        place * quota * matrix.columns,
        (place * quota + rows) * matrix.columns,
      );
      filled += rows;
    }
    return sliceRows(matrix, 0, filled);
  });
  return { matrices: packed, owners: [...counts[0]].flatMap((rows, place) => new Array<number>(rows).fill(place)) };
}

async function learnChannels(
  inputs: readonly Labelled[],
  training: Training,
  learning: Learning,
): Promise<{ channels: Channel[]; descriptors: number }> {
  const { config } = training;
  const { descriptors: most, every, seed } = config.train;
  const names = Object.keys(config.channels ?? {});
  const drafts = (names.length > 0 ? names : [ONLY_CHANNEL]).map((name) => {
    const settings = channelSettings(config, name);
    return {
      name,
      settings,
      encoder: choose(encoderSlot, settings.encode),
      dims: choose(featureSlot, settings.features).dims,
    };
  });
  for (const { encoder, dims, settings } of drafts) encoder.check(most, dims, settings);

  const chosen = balancedChoice(inputs, most, seed);
  const plan = {
    features: drafts.map(({ settings }) => settings.features),
    quota: Math.floor(most / chosen.length),
    every,
    seed,
  };
  const widths = drafts.map(({ dims }) => dims);
  const { matrices } = await drawSample(chosen, { kind: 'sampleDescriptors', plan }, widths, 'descriptors', training);
  for (const [i, { encoder, dims, settings }] of drafts.entries()) encoder.check(matrices[i].rows, dims, settings);
  const channels = drafts.map(({ name, settings, encoder }, i) => ({
    name,
    settings,
    parameters: encoder.train(matrices[i], settings, learning),
  }));
  return { channels, descriptors: matrices[0].rows };
}

async function learnConcepts(
  inputs: readonly Labelled[],
  { channels, names, score }: { channels: Channel[]; names: string[]; score: Choice },
  training: Training,
  learning: Learning,
): Promise<{ concepts: Concepts; shots: number }> {
  const { config } = training;
  const { examples: most, seed } = config.train;
  const chosen = balancedChoice(inputs, most, seed);
  const options = { shots: config.shots, sample: config.sample, assign: config.assign };
  const plan = { channels, options, quota: Math.floor(most / chosen.length), seed };
  const widths = channels.map(
    ({ settings, parameters }) => choose(encoderSlot, settings.encode).load(parameters, {}).length,
  );
  const { matrices, owners } = await drawSample(chosen, { kind: 'sampleCodes', plan }, widths, 'shots', training);
  const examples = owners.map((place) => chosen[place]);
  checkConcepts(names, examples, 'shot that could be read');
  const labels = names.map((name) => Uint8Array.from(examples, (example) => Number(example.labels.has(name))));
  const parameters = choose(scorerSlot, score).train({ codes: matrices, labels }, learning);
  return { concepts: { names, score, parameters }, shots: examples.length };
}

/** The same rows, config and CPU type give the same model, whatever the number of threads. */
export async function trainModel(rows: readonly ManifestRow[], training: Training): Promise<Trained> {
  const { config, monitor } = training;
  const score = parseOptions(choiceSchema(scorerSlot), config.score, 'score');
  const embed = parseOptions(choiceSchema(embeddingSlot), config.embed, 'embed');
  const inputs = labelledInputs(rows);
  const names = [...new Set(rows.map(({ label }) => label))].sort();
  checkConcepts(names, inputs, 'input');

  kernels().setThreads(training.threads);
  const learning: Learning = { random: seededRandom(config.train.seed), progress: monitor.progress };
  const { channels, descriptors } = await learnChannels(inputs, training, learning);
  const { concepts, shots } = await learnConcepts(inputs, { channels, names, score }, training, learning);
  const content = { channels, embed, concepts };
  return { model: { fingerprint: fingerprintOf(content), ...content }, descriptors, shots };
}
