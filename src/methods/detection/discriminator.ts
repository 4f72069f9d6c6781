// Tells targets from clutter that raised alarms: boosted trees on a candidate's traits, one more of which
// is the score of a linear SVM on the Fisher vector of its chip.
import { UsageError } from '../../errors.js';
import { rowOf } from '../../kernels/types.js';
import { encoderSlot } from '../encoder/slot.js';
import { featureSlot } from '../features/slot.js';
import { pickRows, stack, zeros } from '../maths/matrix.js';
import { drawIndices } from '../maths/random.js';
import { concatenate, indices } from '../maths/vector.js';
import type { Channel, ChannelSettings, Model } from '../model.js';
import { type Learning, type Parameters, parameter } from '../parameters.js';
import type { Picture } from '../picture/frame.js';
import { scorerSlot } from '../scorer/slot.js';
import { choose } from '../slot.js';
import { freshArrays, reusedArrays } from '../workspace.js';
import { loadForest, trainForest } from './boosted-trees.js';

const NO_CHIP_SCORE = -100;

const CHIP_SETTINGS: ChannelSettings = {
  features: { method: 'dense-sift', maxPixels: 102_400, step: 4, bin: 4, smoothing: 0, noiseFloor: 0.5 },
  project: { dims: 16 },
  codebook: { method: 'gmm', size: 8, iterations: 20, varianceFloor: 0.01 },
  encode: { method: 'fisher' },
};
const SVM = { method: 'linear', cost: 1 };
const MOST_SVM_EXAMPLES = 3000;
const MOST_DESCRIBED = 2000;
const SVM_FOLDS = 3;

export interface Look {
  readonly traits: Float32Array;
  readonly chip?: Picture;
}

export interface LabelledLook extends Look {
  readonly target: boolean;
  readonly weight: number;
  /** Looks of one scene have the same number. */
  readonly scene: number;
}

function chipCoder({ settings, parameters }: Channel): (chip: Picture) => Float32Array {
  const features = choose(featureSlot, settings.features);
  const encoder = choose(encoderSlot, settings.encode).load(parameters, { method: 'exact' });
  const state = encoder.start();
  return (chip) => {
    encoder.add(state, features.describe(chip, reusedArrays));
    return encoder.finish(state);
  };
}

/** Gives the log-odds that a candidate is a target. */
export function loadDiscriminator({ channels, discriminator }: Model): (look: Look) => number {
  if (!discriminator) {
    throw new UsageError(
      'the model has no discriminator; train one with "framesift train --set pipeline=sar", or set discriminate.method=contrast',
    );
  }
  const encode = chipCoder(channels[0]);
  const score = choose(scorerSlot, SVM).load(discriminator);
  const [features, cuts, leaves] = ['features', 'cuts', 'leaves'].map((name) => parameter(discriminator, name));
  const logOdds = loadForest({ features, cuts, leaves });
  return ({ traits, chip }) => {
    const example = reusedArrays('example', Float32Array, 1 + traits.length);
    example[0] = chip ? score(encode(chip))[0] : NO_CHIP_SCORE;
    example.set(traits, 1);
    return logOdds(example);
  };
}

function learnChannel(chips: readonly Picture[], learning: Learning): Channel {
  const features = choose(featureSlot, CHIP_SETTINGS.features);
  const drawn = drawIndices(chips.length, MOST_DESCRIBED, learning.random);
  const values = concatenate(Array.from(drawn, (i) => features.describe(chips[i], freshArrays).values));
  const sample = { values, rows: values.length / features.dims, columns: features.dims };
  return {
    name: 'chip',
    settings: CHIP_SETTINGS,
    parameters: choose(encoderSlot, CHIP_SETTINGS.encode).train(sample, CHIP_SETTINGS, learning),
  };
}

/** The SVM, and for each look the score of one that did not see its scene: its own would make the trees trust it too much. */
function learnSvm(
  looks: readonly LabelledLook[],
  channel: Channel,
  learning: Learning,
): { parameters: Parameters; scores: number[] } {
  const encode = chipCoder(channel);
  const codes = stack(looks.map(({ chip }) => encode(chip as Picture)));
  const scorer = choose(scorerSlot, SVM);
  const order = drawIndices(looks.length, looks.length, learning.random);
  const without = (fold: number): Parameters => {
    const others = order.filter((i) => looks[i].scene % SVM_FOLDS !== fold);
    const chosen = (others.length > 0 ? others : order).subarray(0, MOST_SVM_EXAMPLES);
    const labels = [Uint8Array.from(chosen, (i) => Number(looks[i].target))];
    return scorer.study(pickRows(codes, chosen), learning).learn({ rows: indices(chosen.length), labels });
  };
  const folds = Array.from({ length: SVM_FOLDS }, (_, fold) => scorer.load(without(fold)));
  return {
    parameters: without(-1),
    scores: looks.map(({ scene }, i) => folds[scene % SVM_FOLDS](rowOf(codes, i))[0]),
  };
}

export function trainDiscriminator(
  looks: readonly LabelledLook[],
  trees: number,
  learning: Learning,
): Required<Pick<Model, 'channels' | 'discriminator'>> {
  const withChips = looks.filter(({ chip }) => chip);
  const channel = learnChannel(
    withChips.map(({ chip }) => chip as Picture),
    learning,
  );
  const svm = learnSvm(withChips, channel, learning);
  const examples = zeros(looks.length, 1 + looks[0].traits.length);
  let next = 0;
  for (const [i, { traits, chip }] of looks.entries())
    rowOf(examples, i).set([chip ? svm.scores[next++] : NO_CHIP_SCORE, ...traits]);
  learning.progress('trees', 0);
  const labels = Uint8Array.from(looks, ({ target }) => Number(target));
  const forest = trainForest(
    examples,
    labels,
    looks.map(({ weight }) => weight),
    trees,
    learning.random,
  );
  return { channels: [channel], discriminator: { ...svm.parameters, ...forest } };
}
