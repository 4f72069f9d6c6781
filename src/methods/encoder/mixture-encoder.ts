// What the encoders over a Gaussian mixture share: project, assign, sum. They differ only in how
// they turn a shot's sums into a vector, so one trained model serves them all.
import { UsageError } from '../../errors.js';
import type { Sums } from '../../kernels/types.js';
import { assignmentSlot } from '../assignment/slot.js';
import { codebookSlot } from '../codebook/slot.js';
import { asRow, product } from '../maths/matrix.js';
import { applyPca, type Pca, trainPca } from '../maths/pca.js';
import { assignTo } from '../mixture/assign.js';
import type { Mixture } from '../mixture/mixture.js';
import { addToSums, emptySums } from '../mixture/statistics.js';
import { type Parameters, parameter } from '../parameters.js';
import { choose } from '../slot.js';
import { reusedArrays } from '../workspace.js';
import type { Encoder, EncoderKind } from './encoder.js';

interface State {
  readonly assignment: unknown;
  readonly sums: Sums;
}

/** A channel's principal components. */
export function pcaOf({ parameters }: { readonly parameters: Parameters }): Pca {
  return { basis: parameter(parameters, 'pca.basis'), bias: parameter(parameters, 'pca.bias').values };
}

/** A channel's background mixture. */
export function mixtureOf({ parameters }: { readonly parameters: Parameters }): Mixture {
  return {
    weights: parameter(parameters, 'mixture.weights').values,
    means: parameter(parameters, 'mixture.means'),
    variances: parameter(parameters, 'mixture.variances'),
  };
}

/** `encode` gives `orders` values for each dimension of each Gaussian. */
export function mixtureEncoder(orders: number, encode: (mixture: Mixture, sums: Sums) => Float32Array): EncoderKind {
  return {
    check(count, dims, { project, codebook }): void {
      if (project.dims > dims) {
        throw new UsageError(`project.dims is ${project.dims}, but the descriptors have only ${dims} values`);
      }
      const { leastSample } = choose(codebookSlot, codebook);
      if (count < leastSample) {
        const remedy = 'use more or larger inputs, a smaller codebook.size or a larger train.descriptors';
        throw new UsageError(`the codebook needs ${leastSample} descriptors and would get ${count}; ${remedy}`);
      }
    },

    train(sample, { project, codebook }, learning): Parameters {
      const { basis, bias } = trainPca(sample, project.dims);
      const mixture = choose(codebookSlot, codebook).train(product(sample, basis, bias), learning);
      return {
        'pca.basis': basis,
        'pca.bias': asRow(bias),
        'mixture.weights': asRow(mixture.weights),
        'mixture.means': mixture.means,
        'mixture.variances': mixture.variances,
      };
    },

    load(parameters, choice): Encoder<State> {
      const pca = pcaOf({ parameters });
      const mixture = mixtureOf({ parameters });
      const assigner = choose(assignmentSlot, choice);
      const assign = assignTo(mixture, assigner, reusedArrays);
      return {
        length: orders * mixture.means.values.length,
        start: () => ({ assignment: assigner.start(), sums: emptySums(mixture.means) }),
        add({ assignment, sums }, descriptors): void {
          addToSums(sums, assign(assignment, applyPca(pca, descriptors, reusedArrays)));
        },
        finish({ sums }): Float32Array {
          const code = encode(mixture, sums);
          for (const array of [sums.mass, sums.first, sums.second]) array.fill(0);
          return code;
        },
      };
    },
  };
}
