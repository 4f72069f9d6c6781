// Signals to Fisher vectors, and those to classes (Zhao and Itti 2016, Sec. 3.5). Departure: by default the codes under
// mixtures of several sizes are joined, since a few dozen examples can't choose among them. Each has unit length.
import * as z from 'zod';
import { UsageError } from '../../errors.js';
import type { Matrix } from '../../kernels/types.js';
import { expectation, leastSampleFor, trainGmm } from '../codebook/gmm.js';
import { createTeacher, loadConcepts, type Teacher } from '../concepts/concepts.js';
import { groupedFolds } from '../concepts/folds.js';
import type { Scores } from '../concepts/fusion.js';
import { fisherGradients } from '../encoder/fisher.js';
import { mixtureOf, mixtureParameters } from '../encoder/mixture-encoder.js';
import { asRow, stack } from '../maths/matrix.js';
import { drawIndices } from '../maths/random.js';
import { argMax, concatenate, indices, normalise, sum } from '../maths/vector.js';
import { emptySums } from '../mixture/statistics.js';
import type { Channel, Model } from '../model.js';
import { between, oneOf, section, whole } from '../options.js';
import { type Learning, type Parameters, underPrefix, withPrefix } from '../parameters.js';
import { type Choice, choose } from '../slot.js';
import { signalSlot, withWindow } from './slot.js';

const CHANNEL = 'signal';
const SCORE = { method: 'linear', cost: 10 };
const FOLDS = 5;
const MOST_WINDOWS = 50_000;
const EM = { iterations: 30, varianceFloor: 0.01 };

export const classifyOptions = section({
  model: z.string('expected a path').optional().describe('A model of signals, which labels each event as it closes.'),
  sizes: z
    .array(whole(1, 1024), 'expected a list such as [8, 16]')
    .min(1)
    .default([4, 8, 16, 32, 64])
    .describe('For `train`: the sizes of mixture,'),
  powers: z
    .array(between(0.05, 1), 'expected a list such as [0.5, 1]')
    .min(1)
    .default([0.5])
    .describe("and the powers that a code's values are raised to."),
  keep: oneOf('all', 'best')
    .default('all')
    .describe('Joins the codes of all those, or keeps the best by cross-validation.'),
  seed: whole(0, 2 ** 31 - 1)
    .default(1)
    .describe('Seeds all sampling and every random start.'),
});

export interface LabelledSignal {
  readonly label: string;
  readonly signal: Float32Array;
}

export const isSignalModel = ({ channels: [first] }: Model): boolean => first.parameters['0.power'] !== undefined;

/** `coders` are mixtures, each with its power. */
function codeOf(descriptors: Matrix | undefined, coders: readonly Parameters[]): Float32Array {
  const parts = coders.map((parameters) => {
    const mixture = mixtureOf({ parameters });
    const [power] = parameters.power.values;
    const sums = descriptors ? expectation(descriptors, mixture).sums : emptySums(mixture.means);
    return normalise(fisherGradients(mixture, sums, (value) => Math.sign(value) * Math.abs(value) ** power));
  });
  return normalise(concatenate(parts));
}

export function learnSignals(
  examples: readonly LabelledSignal[],
  given: Choice,
  { sizes, powers, keep }: z.output<typeof classifyOptions>,
  learning: Learning,
): Omit<Model, 'fingerprint'> {
  const { random } = learning;
  const names = [...new Set(examples.map(({ label }) => label))].sort();
  if (names.length < 2)
    throw new UsageError(`all the signals are labelled "${names[0]}"; at least two labels are needed`);
  const choice = withWindow(
    given,
    examples.map(({ signal }) => signal.length),
  );
  const features = choose(signalSlot, choice);
  const windows = examples.map(({ signal }) => features.windowsOf(signal));
  const some = <Item>(all: readonly Item[]): Item[] =>
    Array.from(drawIndices(all.length, MOST_WINDOWS, random), (i) => all[i]);
  const count = sum(windows.map(({ length }) => length));
  const usable = sizes.filter((size) => leastSampleFor(size) <= count);
  if (usable.length === 0)
    throw new UsageError(`the signals give only ${count} windows; use more or longer ones, or smaller classify.sizes`);
  const learned = features.learn(some(windows.flat()), random);
  const describe = features.load(learned);
  const described = windows.map((own, i) => {
    learning.progress('windows', i / windows.length);
    return own.map(describe);
  });
  const sample = stack(some(described.flat()));
  const all = usable.flatMap((size): Parameters[] => {
    const mixture = mixtureParameters(trainGmm(sample, size, EM, learning));
    return powers.map((power) => ({ ...mixture, power: asRow(Float32Array.of(power)) }));
  });

  const labels = names.map((name) => Uint8Array.from(examples, ({ label }) => Number(label === name)));
  const groups = indices(examples.length);
  const teacherFor = (coders: readonly Parameters[]): Teacher =>
    createTeacher(
      { channels: [{ codes: stack(described.map((own) => codeOf(stack(own), coders))) }], labels, groups },
      SCORE,
      FOLDS,
      learning,
    );
  const folds = groupedFolds(groups, labels, groups, FOLDS, random);
  function meritOf(coder: Parameters): number {
    const teacher = teacherFor([coder]);
    const rest = (tested: number[]): number[] => folds.filter((other) => other !== tested).flat();
    return sum(
      folds.flatMap((tested) =>
        teacher.tryOut(rest(tested), tested).map(({ margins }, i) => labels[argMax(margins)][tested[i]]),
      ),
    );
  }
  const coders = keep === 'all' ? all : [all[argMax(all.map(meritOf))]];
  const channel: Channel = {
    name: CHANNEL,
    settings: {
      features: choice,
      project: { dims: sample.columns },
      codebook: { method: 'gmm' },
      encode: { method: 'fisher' },
    },
    parameters: Object.assign({}, learned, ...coders.map((own, i) => withPrefix(`${i}.`, own))),
  };
  return {
    channels: [channel],
    embed: { method: 'hadamard' },
    concepts: { names, score: SCORE, parameters: teacherFor(coders).learn() },
  };
}

export function loadSignalModel(model: Model): (signal: Float32Array) => Scores & { code: Float32Array } {
  if (!isSignalModel(model) || !model.concepts)
    throw new UsageError(`model ${model.fingerprint} is for pictures, not for signals; train one on labelled signals`);
  const [{ settings, parameters }] = model.channels;
  const features = choose(signalSlot, settings.features);
  const describe = features.load(parameters);
  const coders = indices(Object.keys(parameters).filter((name) => name.endsWith('.power')).length).map((i) =>
    underPrefix(`${i}.`, parameters),
  );
  const score = loadConcepts(model.concepts, 1);
  return (signal) => {
    const code = codeOf(signal.length > 0 ? stack(features.windowsOf(signal).map(describe)) : undefined, coders);
    return { code, ...score([code]) };
  };
}
