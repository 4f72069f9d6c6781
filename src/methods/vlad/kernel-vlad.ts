// Exact kernel VLAD has no vector, only the inner product of exact-products.ts. So a code is the full-rank
// sVLAD code, and then what that product needs besides: each block's length, and the sample with its size.
// That tail is stored times FAINT, so whatever takes the code for a vector sees the sVLAD code alone.
import { rowOf } from '../../kernels/types.js';
import { asMatrix } from '../descriptors.js';
import type { Encoder, EncoderKind, Likeness } from '../encoder/encoder.js';
import { rowsOf, sliceRows } from '../maths/matrix.js';
import { addToSample, emptySample, type RunningSample } from '../maths/reservoir.js';
import { concatenate, dot, normalise } from '../maths/vector.js';
import { whole } from '../options.js';
import type { Parameters } from '../parameters.js';
import { defineMethod, type Method } from '../slot.js';
import { productsWith, type Residuals, residualsOf, withUnitBlocks } from './exact-products.js';
import { kernelSpaceOf } from './kernel-space.js';
import type { WordSpaces } from './kernel-words.js';
import { addOffsets, noOffsets, type Offsets, takeBlocks, wordLearner, wordOptions, wordsOf } from './subspace-vlad.js';
import { normaliseBlocks, WORDS } from './vlad.js';

/** A power of two, so that no digit is lost. */
const FAINT = 2 ** -32;

interface State {
  readonly offsets: Offsets;
  readonly sample: RunningSample;
}

function packed({ offsets, sample }: State, words: WordSpaces): Float32Array {
  const blocks = takeBlocks(offsets, words);
  const lengths = rowsOf(blocks).map((block) => Math.sqrt(dot(block, block)));
  const tail = concatenate([Float32Array.of(...lengths, Math.min(sample.seen, sample.kept.rows)), sample.kept.values]);
  sample.seen = 0;
  sample.kept.values.fill(0);
  return concatenate([
    normaliseBlocks(blocks.values, words.rank, { root: true, blocks: true }),
    tail.map((value) => value * FAINT),
  ]);
}

function unpacked(code: Float32Array, words: WordSpaces): Residuals {
  const { rank, dims } = words;
  const count = words.centres.length;
  const blocks = {
    values: code.subarray(0, count * rank).map((root) => root * Math.abs(root)),
    rows: count,
    columns: rank,
  };
  const tail = code.subarray(count * rank).map((value) => value / FAINT);
  for (let word = 0; word < count; word++) {
    const block = normalise(rowOf(blocks, word));
    for (let d = 0; d < rank; d++) block[d] *= tail[word];
  }
  const sample = sliceRows({ values: tail.subarray(count + 1), rows: tail[count], columns: dims }, 0, tail[count]);
  return withUnitBlocks(words, residualsOf(words, blocks, sample));
}

/** The cosine between shots, by the exact kernel. */
export function exactLikeness(parameters: Parameters): Likeness {
  const words = wordsOf(parameters);
  return (codes) => {
    const shots = codes.map((code) => unpacked(code, words));
    const compare = productsWith(words, shots);
    return (queries) => compare(queries === codes ? shots : queries.map((code) => unpacked(code, words)));
  };
}

export const kernelVlad: Method<EncoderKind> = defineMethod({
  name: 'kernel-vlad',
  summary: '`subspace-vlad`, with a sample for the exact kernel, which re-ranks a search and has a scorer',
  options: {
    ...wordOptions,
    sample: whole(1, 65_536)
      .default(256)
      .describe("The most of a shot's descriptors that the exact kernel takes in full."),
  },
  suits: WORDS,
  create: (options): EncoderKind => ({
    ...wordLearner({ ...options, rank: options.members }),
    likeness: exactLikeness,
    load(parameters): Encoder<State> {
      const { project } = kernelSpaceOf(parameters);
      const words = wordsOf(parameters);
      return {
        length: words.centres.length * (words.rank + 1) + 1 + options.sample * words.dims,
        start: () => ({ offsets: noOffsets(words), sample: emptySample(options.sample, words.dims) }),
        add({ offsets, sample }, descriptors): void {
          const points = asMatrix(project(descriptors));
          addOffsets(offsets, words, points);
          addToSample(sample, points);
        },
        finish: (state) => packed(state, words),
      };
    },
  }),
});
