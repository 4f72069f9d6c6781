// A Fisher vector for each bin, over the dictionary: the FV-LP baseline of Li et al. 2017, Sec. IV-C.
// Departure: the paper shortens each bin's vector of 256 Gaussians by PCA. A stream would then hold tens of
// megabytes of sums, so here the dictionary is small and the vectors are kept whole.
import type { Matrix } from '../../kernels/types.js';
import type { Assigner } from '../assignment/assigner.js';
import { hardAssigner } from '../assignment/hard.js';
import { assignmentSlot } from '../assignment/slot.js';
import type { EncoderKind } from '../encoder/encoder.js';
import { fisherVector } from '../encoder/fisher.js';
import { mixtureOf, projectorOf, summingEncoder } from '../encoder/mixture-encoder.js';
import { cellsOf, joinCells } from '../encoder/pyramid.js';
import { concatenate } from '../maths/vector.js';
import { gaussiansOf, type Mixture } from '../mixture/mixture.js';
import { newPosteriors } from '../mixture/statistics.js';
import { whole } from '../options.js';
import { choose, defineMethod, type Method } from '../slot.js';
import { freshArrays } from '../workspace.js';
import { binLearner, binOptions, binsOf, dictionaryOf } from './bins.js';

/** A copy of the dictionary for each bin, as one mixture. */
function repeated({ weights, means, variances }: Mixture, copies: number): Mixture {
  const values = (own: Float32Array): Float32Array => concatenate(Array.from({ length: copies }, () => own));
  const matrix = (own: Matrix): Matrix => ({ ...own, values: values(own.values), rows: copies * own.rows });
  return { weights: values(weights), means: matrix(means), variances: matrix(variances) };
}

/** Gives a descriptor's posteriors under the dictionary to its bin's copy. */
function binAssigner(bins: Mixture, dictionary: Mixture): Assigner<null> {
  const [ofBins, ofAtoms] = [bins, dictionary].map(gaussiansOf);
  const atoms = dictionary.weights.length;
  const soft = choose(assignmentSlot, { method: 'exact', maxPosteriors: atoms });
  return {
    width: atoms,
    start: () => null,
    assign(_state, descriptors, _gaussians, out): number {
      const nearest = newPosteriors(descriptors.count, 1, freshArrays);
      const evaluated =
        hardAssigner.assign(null, descriptors, ofBins, nearest) + soft.assign(null, descriptors, ofAtoms, out);
      for (let i = 0; i < descriptors.count; i++) {
        for (let j = 0; j < out.counts[i]; j++) out.components[i * atoms + j] += nearest.components[i] * atoms;
      }
      return evaluated;
    },
  };
}

export const localFisher: Method<EncoderKind> = defineMethod({
  name: 'local-fisher',
  summary: "a small Fisher vector for each cell and cluster; `high-order`'s other baseline",
  // With the largest codebook, every copy still has a 16-bit number.
  options: { atoms: whole(1, 8).default(4).describe('Gaussians in the dictionary.'), ...binOptions },
  suits: binsOf(32),
  create: ({ atoms, pyramid }): EncoderKind => ({
    ...binLearner(atoms),
    load(parameters) {
      const [bins, dictionary, cells] = [mixtureOf({ parameters }), dictionaryOf(parameters), cellsOf(pyramid)];
      const mixture = repeated(dictionary, bins.weights.length);
      return summingEncoder({
        project: projectorOf(parameters),
        mixture,
        assigner: binAssigner(bins, dictionary),
        cells,
        encode: (sums) =>
          joinCells(
            cells,
            sums.map((own) => fisherVector(mixture, own)),
          ),
      });
    },
  }),
});
