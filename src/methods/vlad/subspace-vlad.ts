// sVLAD (Harandi, Salzmann and Porikli 2016, Eqs. 5-6): kernel VLAD with each word's block projected onto the
// span of the word's own members. The projection is linear, so a shot keeps only sums of k(c, t) - k(x, t).
import type { z } from 'zod';
import type { Matrix } from '../../kernels/types.js';
import { asMatrix } from '../descriptors.js';
import type { Encoder, EncoderKind } from '../encoder/encoder.js';
import { checkCodebook } from '../encoder/mixture-encoder.js';
import { whole } from '../options.js';
import { type Parameters, remembered } from '../parameters.js';
import { defineMethod, type Method } from '../slot.js';
import { kernelOptions, kernelSpaceOf, trainKernelSpace } from './kernel-space.js';
import { trainKernelWords, type WordSpaces, wordSpacesOf } from './kernel-words.js';
import { normaliseBlocks, normalisingOptions, WORDS } from './vlad.js';

export const wordOptions = {
  ...kernelOptions,
  members: whole(1, 2048).default(128).describe('The most training descriptors that a word keeps.'),
  shortlist: whole(1, 8192).default(3).describe('Words that each descriptor is compared with by the kernel.'),
};

/** For each word, a sum for each member. */
export type Offsets = Float64Array[];

export const noOffsets = ({ centres }: WordSpaces): Offsets => centres.map(({ length }) => new Float64Array(length));

export function addOffsets(offsets: Offsets, words: WordSpaces, points: Matrix): void {
  const { rows, totals } = words.place(points);
  for (const [word, own] of offsets.entries()) {
    for (let j = 0; j < own.length; j++) own[j] += rows[word].length * words.centres[word][j] - totals[word][j];
  }
}

/** Eq. 5, a row for each word. It clears the offsets. */
export function takeBlocks(offsets: Offsets, words: WordSpaces): Matrix {
  const blocks = words.coordinates(offsets.map((own) => new Float32Array(own)));
  for (const own of offsets) own.fill(0);
  return blocks;
}

export const wordsOf = remembered((parameters) => wordSpacesOf(parameters, kernelSpaceOf(parameters).kernel));

export function wordLearner(
  options: z.output<z.ZodObject<typeof wordOptions>> & { readonly rank: number },
): Omit<EncoderKind, 'load'> {
  return {
    fixed: true,
    check: checkCodebook,
    train(sample, settings, learning, origins): Parameters {
      const { parameters, points, trainWords } = trainKernelSpace(sample, settings, options, learning, origins);
      const { kernel } = kernelSpaceOf(parameters);
      return { ...parameters, ...trainKernelWords(points, trainWords(points).means, kernel, options, learning) };
    },
  };
}

export const subspaceVlad: Method<EncoderKind> = defineMethod({
  name: 'subspace-vlad',
  summary: "kernel VLAD with each word's block in the span of its own members",
  options: {
    ...wordOptions,
    rank: whole(1, 2048).default(128).describe("The most values in a word's block."),
    ...normalisingOptions,
  },
  suits: WORDS,
  create: (options): EncoderKind => ({
    ...wordLearner(options),
    load(parameters): Encoder<Offsets> {
      const { project } = kernelSpaceOf(parameters);
      const words = wordsOf(parameters);
      return {
        length: words.centres.length * words.rank,
        start: () => noOffsets(words),
        add: (offsets, descriptors) => addOffsets(offsets, words, asMatrix(project(descriptors))),
        finish: (offsets) => normaliseBlocks(takeBlocks(offsets, words).values, words.rank, options),
      };
    },
  }),
});
