// What the encoders over a Gaussian mixture share: project, assign, sum. They differ only in how
// they turn a shot's sums into a vector, so one trained model serves them all.

import { UsageError } from '../../errors.js';
import type { Sums } from '../../kernels/types.js';
import type { Assigner } from '../assignment/assigner.js';
import { codebookSlot } from '../codebook/slot.js';
import type { Descriptors } from '../descriptors.js';
import { asRow } from '../maths/matrix.js';
import { applyPca, type Pca } from '../maths/pca.js';
import { assignerFor, assignTo } from '../mixture/assign.js';
import type { Mixture } from '../mixture/mixture.js';
import { addToSums, emptySums } from '../mixture/statistics.js';
import { type Parameters, parameter } from '../parameters.js';
import { choose } from '../slot.js';
import { reusedArrays } from '../workspace.js';
import type { Encoder, EncoderKind } from './encoder.js';
import { type Holding, holder } from './held.js';
import { checkProjection, pcaOf, pcaParameters, projectSample } from './projection.js';
import { type Cell, cellsOf, countsWithin, joinCells } from './pyramid.js';

export { pcaOf };

interface State extends Holding {
  readonly assignment: unknown;
  /** Of the pyramid's first cell, and then of its others, if it has any. */
  readonly sums: Sums;
  readonly more?: Sums[];
}

/** A channel's background mixture. */
export function mixtureOf({ parameters }: { readonly parameters: Parameters }): Mixture {
  return {
    weights: parameter(parameters, 'mixture.weights').values,
    means: parameter(parameters, 'mixture.means'),
    variances: parameter(parameters, 'mixture.variances'),
    ...(parameters['mixture.q'] && { q: parameters['mixture.q'].values[0] }),
    ...(parameters['mixture.bins'] && { bins: parameters['mixture.bins'].values }),
  };
}

export function mixtureParameters({ weights, means, variances, q, bins }: Mixture): Parameters {
  return {
    'mixture.weights': asRow(weights),
    'mixture.means': means,
    'mixture.variances': variances,
    ...(q && { 'mixture.q': asRow(Float32Array.of(q)) }),
    ...(bins && { 'mixture.bins': asRow(bins) }),
  };
}

export const checkCodebook: EncoderKind['check'] = (count, dims, { project, codebook }) => {
  checkProjection(project, dims);
  const { leastSample } = choose(codebookSlot, codebook);
  if (count < leastSample) {
    const remedy = 'use more or larger inputs, a smaller codebook.size or a larger train.descriptors';
    throw new UsageError(`the codebook needs ${leastSample} descriptors and would get ${count}; ${remedy}`);
  }
};

export const trainCodebook: EncoderKind['train'] = (sample, { project, codebook }, learning, origins) => {
  const { pca, points } = projectSample(sample, project, origins);
  return {
    ...pcaParameters(pca),
    ...mixtureParameters(choose(codebookSlot, codebook).train(points, learning, origins)),
  };
};

export interface Summing {
  /** Into the mixture's space. The result may be a reused array. */
  project(descriptors: Descriptors): Descriptors;
  /** The same as principal components. With them, descriptors that stand still can be held back. */
  readonly pca?: Pca;
  readonly mixture: Mixture;
  readonly assigner: Assigner;
  readonly cells: readonly Cell[];
  /** From each cell's sums. */
  encode(sums: readonly Sums[]): Float32Array;
}

export function summingEncoder({ project, pca, mixture, assigner, cells, encode }: Summing): Encoder<State> {
  const assign = assignTo(mixture, assigner, reusedArrays);
  function add({ assignment, sums, more = [] }: State, projected: Descriptors, repeats?: Uint8Array): void {
    const assigned = assign(assignment, projected, repeats);
    for (const [i, own] of [sums, ...more].entries()) {
      const counts = countsWithin(cells[i], projected.positions, assigned.posteriors.counts);
      addToSums(own, { ...assigned, posteriors: { ...assigned.posteriors, counts } });
    }
  }
  const held = pca && assigner.stillRadius ? holder(pca, mixture, assigner.stillRadius, add) : undefined;
  return {
    get length(): number {
      return encode(cells.map(() => emptySums(mixture.means))).length;
    },
    start(): State {
      const [sums, ...more] = cells.map(() => emptySums(mixture.means));
      return { assignment: assigner.start(), sums, more };
    },
    add: held?.add ?? ((state, descriptors) => add(state, project(descriptors))),
    finish(state): Float32Array {
      held?.empty(state);
      const { sums, more = [] } = state;
      const code = encode([sums, ...more]);
      for (const own of [sums, ...more]) for (const array of [own.mass, own.first, own.second]) array.fill(0);
      return code;
    },
  };
}

export function projectorOf(parameters: Parameters): Summing['project'] {
  const pca = pcaOf({ parameters });
  return (descriptors) => applyPca(pca, descriptors, reusedArrays);
}

export function mixtureEncoder(encode: (mixture: Mixture, sums: Sums) => Float32Array, pyramid = '1x1'): EncoderKind {
  const cells = cellsOf(pyramid);
  return {
    check: checkCodebook,
    train: trainCodebook,
    load(parameters, choice): Encoder {
      const mixture = mixtureOf({ parameters });
      return summingEncoder({
        project: projectorOf(parameters),
        pca: choice.stillRadius === undefined ? undefined : pcaOf({ parameters }),
        mixture,
        assigner: assignerFor(mixture, choice),
        cells,
        encode: (sums) =>
          joinCells(
            cells,
            sums.map((own) => encode(mixture, own)),
          ),
      });
    },
  };
}
