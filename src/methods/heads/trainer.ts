// One trainer for every head: a softmax layer on the unit-length code, and stochastic gradient descent.
// The layer is dropped afterwards, since the model's scorer takes its place.
import type { z } from 'zod';
import { UsageError } from '../../errors.js';
import type { Matrix, RealMatrix } from '../../kernels/types.js';
import { pickRows, zeros } from '../maths/matrix.js';
import { drawIndices, type Random, seededRandom } from '../maths/random.js';
import { between, oneOf, whole } from '../options.js';
import type { Learning, Parameters } from '../parameters.js';
import { centred, crossEntropy, plus, scaled, times, unitRows } from '../tensors/algebra.js';
import { propagate, scratch, type Tensor, variable, withTape } from '../tensors/tape.js';
import type { Head, Space, Summary, Weights } from './head.js';
import { descriptorsFor, smoothnessReport } from './probes.js';
import { SCHEDULES } from './schedules.js';
import { summaryOf } from './summary.js';

/** Cosines are too close together for a softmax. */
const SHARPNESS = 8;
/** A softmax layer that stays small can't learn the shots by heart, so the head must part the concepts itself. */
const SOFTMAX_DECAY = { adam: 3, sgd: 0.01 };
const MOMENTUM = 0.9;
const SQUARES_KEPT = 0.999;
const LEAST_DEVIATION = 1e-8;
/** Of a shot's sample, a step sees so many descriptors. */
const DRAWN = 128;
const PROBED_SHOTS = 8;
/** Well before products of weights overflow. */
const LARGEST_WEIGHT = 1e6;

export const trainingOptions = (epochs: number, rate: number) => ({
  epochs: whole(0, 10_000).default(epochs).describe('Passes over the training shots. 0 keeps the starting weights.'),
  rate: between(0, 100).default(rate).describe('The first learning rate. `sgd` needs about 10 times more.'),
  schedule: oneOf('adjusted', 'fast', 'linear', 'step', 'exponential', 'stages', 'plateau')
    .default('adjusted')
    .describe('How it falls: `adjusted`, `fast`, `linear`, `step`, `exponential`, `stages` or `plateau`.'),
  optimiser: oneOf('adam', 'sgd').default('adam').describe("`adam`, or the papers' `sgd` with momentum."),
  batch: whole(4, 1024).default(32).describe('Shots in a step.'),
  decay: between(0, 10).default(1e-4).describe('Each step shrinks the weights by this, times the rate.'),
});

export type TrainingOptions = z.output<z.ZodObject<ReturnType<typeof trainingOptions>>>;

export interface Lessons {
  readonly shots: readonly Summary[];
  /** A row for each shot: each concept's share of its labels. */
  readonly targets: Matrix;
}

/** Moves one variable by its gradient, and clears that. `step` counts from 1. */
type Update = (rate: number, step: number) => void;

function sgd({ values, gradient }: Required<Tensor>, decay: number): Update {
  const velocity = new Float32Array(values.length);
  return (rate) => {
    for (let i = 0; i < values.length; i++) {
      velocity[i] = MOMENTUM * velocity[i] + gradient[i];
      values[i] -= rate * (velocity[i] + decay * values[i]);
    }
    gradient.fill(0);
  };
}

/** Kingma and Ba 2015. */
function adam({ values, gradient }: Required<Tensor>, decay: number): Update {
  const [mean, square] = [new Float32Array(values.length), new Float32Array(values.length)];
  return (rate, step) => {
    const unbiased = Math.sqrt(1 - SQUARES_KEPT ** step) / (1 - MOMENTUM ** step);
    for (let i = 0; i < values.length; i++) {
      mean[i] = MOMENTUM * mean[i] + (1 - MOMENTUM) * gradient[i];
      square[i] = SQUARES_KEPT * square[i] + (1 - SQUARES_KEPT) * gradient[i] * gradient[i];
      values[i] -= rate * ((unbiased * mean[i]) / (Math.sqrt(square[i]) + LEAST_DEVIATION) + decay * values[i]);
    }
    gradient.fill(0);
  };
}

function thinned(shot: Summary, random: Random): Summary {
  const { values, rows, columns } = shot.sample;
  if (rows <= DRAWN) return shot;
  const sample = scratch(shot.sample, DRAWN, columns);
  for (const [i, row] of drawIndices(rows, DRAWN, random).entries()) {
    sample.values.set(values.subarray(row * columns, (row + 1) * columns), i * columns);
  }
  return { ...shot, sample };
}

/** `weights` also holds the softmax layer's. */
export function lossOf(
  head: Head,
  weights: Weights,
  shots: readonly Summary[],
  targets: RealMatrix,
  space: Space,
): Tensor {
  const outputs = head.forward(weights, shots, space);
  const codes = unitRows(head.biased ? outputs : centred(outputs));
  return crossEntropy(plus(times(scaled(codes, SHARPNESS), weights.softmax), weights.softmaxBias), targets);
}

function reportOn(head: Head, weights: Weights, { shots, targets }: Lessons, space: Space): string {
  // A seed of its own: asking for a report must not change the model.
  const random = seededRandom(shots.length);
  const chosen = drawIndices(shots.length, PROBED_SHOTS, random);
  return withTape(() =>
    smoothnessReport(
      (inputs) => lossOf(head, weights, inputs.map(summaryOf), pickRows(targets, chosen), space),
      Array.from(chosen, (i) => descriptorsFor(thinned(shots[i], random))),
    ),
  );
}

export function trainHead(
  head: Head,
  start: Parameters,
  space: Space,
  lessons: Lessons,
  { epochs, rate, schedule, optimiser, batch, decay }: TrainingOptions,
  { random, progress, note }: Learning,
): Parameters {
  const { shots, targets } = lessons;
  const length = withTape(() => head.forward(start, shots.slice(0, 1), space).columns);
  const learned = Object.fromEntries(
    Object.entries(start).map(([name, own]) => [name, { ...own, values: own.values.slice() }]),
  );
  const all = { ...learned, softmax: zeros(length, targets.columns), softmaxBias: zeros(1, targets.columns) };
  const variables = Object.fromEntries(Object.entries(all).map(([name, own]) => [name, variable(own)]));
  const updates = Object.entries(variables).map(([name, own]) =>
    ({ adam, sgd })[optimiser](own, name in learned ? decay : SOFTMAX_DECAY[optimiser]),
  );
  // Equal batches, since a last one of a few shots could not be centred.
  const batches = Math.ceil(shots.length / batch);
  const losses: number[] = [];
  for (let epoch = 1, step = 0; epoch <= epochs; epoch++) {
    const order = drawIndices(shots.length, shots.length, random);
    let total = 0;
    for (let i = 0; i < batches; i++) {
      const chosen = order.subarray((i * shots.length) / batches, ((i + 1) * shots.length) / batches);
      total += withTape(() => {
        const seen = Array.from(chosen, (shot) => thinned(shots[shot], random));
        const loss = lossOf(head, variables, seen, pickRows(targets, chosen), space);
        propagate(loss);
        return loss.values[0];
      });
      const done = step++ / (epochs * batches);
      for (const update of updates) update(rate * SCHEDULES[schedule](done, losses), step);
      if (!Object.values(all).every(({ values }) => Math.abs(values[0]) < LARGEST_WEIGHT) || !Number.isFinite(total))
        throw new UsageError(`the head's training diverged in epoch ${epoch}; lower encode.rate, which is ${rate}`);
      progress('head', done);
    }
    losses.push(total / batches);
    if ([1, Math.ceil(epochs / 2), epochs].includes(epoch))
      note?.(
        `epoch ${epoch} of ${epochs}: mean loss ${(total / batches).toFixed(3)}; ${reportOn(head, all, lessons, space)}`,
      );
  }
  return learned;
}
