// VLAD (Jegou et al. 2010), as Harandi, Salzmann and Porikli 2016 write it (Eqs. 1-2): a block for each word,
//
//   delta_k = sum (c_k - x)        over the descriptors nearest to c_k
//
// which is minus VLFeat's. On the flattened covariances and subspaces of manifolds/ it is log-Euclidean VLAD.
import type { z } from 'zod';
import { hardAssigner } from '../assignment/hard.js';
import { mixtureOfWords } from '../codebook/words.js';
import type { Encoder, EncoderKind } from '../encoder/encoder.js';
import {
  checkCodebook,
  mixtureOf,
  projectorOf,
  type Summing,
  summingEncoder,
  trainCodebook,
} from '../encoder/mixture-encoder.js';
import { cellsOf, joinCells, pyramidOptions } from '../encoder/pyramid.js';
import { normalise, sum } from '../maths/vector.js';
import type { Mixture } from '../mixture/mixture.js';
import { flag } from '../options.js';
import { defineMethod, type Method } from '../slot.js';

export const normalisingOptions = {
  root: flag().default(true).describe('Takes the signed square root of each value.'),
  blocks: flag().default(true).describe("Brings each word's block to unit length."),
};
export type Normalising = z.output<z.ZodObject<typeof normalisingOptions>>;

/** k-means: the words are where a mixture's training starts. */
export const WORDS = { codebook: { size: 64, iterations: 0 } };

/** In place, and then the whole to unit length (Sec. 2.4). */
export function normaliseBlocks(code: Float32Array, blockLength: number, { root, blocks }: Normalising): Float32Array {
  for (let i = 0; root && i < code.length; i++) code[i] = code[i] < 0 ? -Math.sqrt(-code[i]) : Math.sqrt(code[i]);
  for (let at = 0; blocks && at < code.length; at += blockLength) normalise(code.subarray(at, at + blockLength));
  return normalise(code);
}

/** Over the means of `words`, in whatever space `project` leads to. */
export function vladEncoder(
  project: Summing['project'],
  { means, variances }: Mixture,
  { pyramid, ...normalising }: Normalising & { readonly pyramid: string },
): Encoder {
  const cells = cellsOf(pyramid);
  const codeOf = (offsets: Float64Array): Float32Array =>
    normaliseBlocks(
      new Float32Array(offsets).map((offset) => -offset),
      means.columns,
      normalising,
    );
  return summingEncoder({
    project,
    mixture: mixtureOfWords(means, sum(variances.values) / variances.rows),
    assigner: hardAssigner,
    cells,
    encode: (sums) =>
      joinCells(
        cells,
        sums.map(({ first }) => codeOf(first)),
      ),
  });
}

export const vlad: Method<EncoderKind> = defineMethod({
  name: 'vlad',
  summary: 'for each word, the summed offsets of the descriptors nearest to it',
  options: { ...normalisingOptions, ...pyramidOptions },
  suits: WORDS,
  create: (options): EncoderKind => ({
    check: checkCodebook,
    train: trainCodebook,
    load: (parameters) => vladEncoder(projectorOf(parameters), mixtureOf({ parameters }), options),
  }),
});
