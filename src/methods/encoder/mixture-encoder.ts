// What the encoders over a Gaussian mixture share: project, assign, sum. They differ only in how
// they turn a shot's sums into a vector, so one trained model serves them all.
import { UsageError } from '../../errors.js';
import type { Sums } from '../../kernels/types.js';
import { codebookSlot } from '../codebook/slot.js';
import { asMatrix } from '../descriptors.js';
import { asRow, columnMoments, product, sliceRows } from '../maths/matrix.js';
import { applyPca, type Pca, trainPca } from '../maths/pca.js';
import { assignerFor, assignTo } from '../mixture/assign.js';
import type { Mixture } from '../mixture/mixture.js';
import { addToSums, emptySums } from '../mixture/statistics.js';
import { type Parameters, parameter } from '../parameters.js';
import { choose } from '../slot.js';
import { freshArrays, reusedArrays } from '../workspace.js';
import type { Encoder, EncoderKind } from './encoder.js';
import { cellsOf, countsWithin, joinCells } from './pyramid.js';

interface State {
  readonly assignment: unknown;
  /** Of the pyramid's first cell, and then of its others, if it has any. */
  readonly sums: Sums;
  readonly more?: Sums[];
}

/** A channel's principal components. */
export function pcaOf({ parameters }: { readonly parameters: Parameters }): Pca {
  return {
    basis: parameter(parameters, 'pca.basis'),
    bias: parameter(parameters, 'pca.bias').values,
    ...(parameters['pca.positionScale'] && { positionScale: parameters['pca.positionScale'].values[0] }),
  };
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

export function mixtureEncoder(encode: (mixture: Mixture, sums: Sums) => Float32Array, pyramid = '1x1'): EncoderKind {
  const cells = cellsOf(pyramid);
  return {
    check(count, dims, { project, codebook }): void {
      if (project.dims > dims) {
        throw new UsageError(`project.dims is ${project.dims}, but the descriptors have only ${dims} values`);
      }
      if (project.positions && project.dims < 3)
        throw new UsageError('project.positions needs project.dims of 3 or more');
      const { leastSample } = choose(codebookSlot, codebook);
      if (count < leastSample) {
        const remedy = 'use more or larger inputs, a smaller codebook.size or a larger train.descriptors';
        throw new UsageError(`the codebook needs ${leastSample} descriptors and would get ${count}; ${remedy}`);
      }
    },

    train(sample, { project, codebook }, learning, origins): Parameters {
      const { basis, bias } = trainPca(sample, project.dims);
      // Places then vary about as much as the leading component does.
      const spread = Math.sqrt(12 * columnMoments(product(sample, sliceRows(basis, 0, 1))).variance[0]);
      const positions = project.positions ? origins?.positions : undefined;
      const pca = { basis, bias, positionScale: positions && spread };
      const descriptors = {
        values: sample.values,
        count: sample.rows,
        dims: sample.columns,
        positions: positions ?? new Float32Array(0),
      };
      const mixture = choose(codebookSlot, codebook).train(
        asMatrix(applyPca(pca, descriptors, freshArrays)),
        learning,
        origins,
      );
      return {
        'pca.basis': basis,
        'pca.bias': asRow(bias),
        ...(positions && { 'pca.positionScale': asRow(Float32Array.of(spread)) }),
        'mixture.weights': asRow(mixture.weights),
        'mixture.means': mixture.means,
        'mixture.variances': mixture.variances,
        ...(mixture.q && { 'mixture.q': asRow(Float32Array.of(mixture.q)) }),
        ...(mixture.bins && { 'mixture.bins': asRow(mixture.bins) }),
      };
    },

    load(parameters, choice): Encoder<State> {
      const pca = pcaOf({ parameters });
      const mixture = mixtureOf({ parameters });
      const assigner = assignerFor(mixture, choice);
      const assign = assignTo(mixture, assigner, reusedArrays);
      return {
        get length(): number {
          return cells.length * encode(mixture, emptySums(mixture.means)).length;
        },
        start(): State {
          const [sums, ...more] = cells.map(() => emptySums(mixture.means));
          return { assignment: assigner.start(), sums, more };
        },
        add({ assignment, sums, more = [] }, descriptors): void {
          const assigned = assign(assignment, applyPca(pca, descriptors, reusedArrays));
          for (const [i, own] of [sums, ...more].entries()) {
            const counts = countsWithin(cells[i], descriptors.positions, assigned.posteriors.counts);
            addToSums(own, { ...assigned, posteriors: { ...assigned.posteriors, counts } });
          }
        },
        finish({ sums, more = [] }): Float32Array {
          const codes = [sums, ...more].map((own) => encode(mixture, own));
          for (const own of [sums, ...more]) for (const array of [own.mass, own.first, own.second]) array.fill(0);
          return joinCells(cells, codes);
        },
      };
    },
  };
}
