// A subsampled randomised Hadamard transform (Ailon and Chazelle 2006): flip signs at random, spread
// every value over all the others, and keep a random few. It preserves cosines to about
// 1 / sqrt(dims), takes n log n additions, and needs only a seed.
import { drawIndices, seededRandom } from '../maths/random.js';
import { concatenate, normalise } from '../maths/vector.js';
import { whole } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { reusedArrays } from '../workspace.js';
import type { Embedder } from './embedder.js';

interface Projection {
  readonly signs: Int8Array;
  readonly kept: Uint32Array;
}

const projections = new Map<string, Projection>();

function projectionFor(length: number, dims: number, seed: number): Projection {
  const size = 2 ** Math.ceil(Math.log2(Math.max(length, dims)));
  const key = `${size} ${dims} ${seed}`;
  let projection = projections.get(key);
  if (!projection) {
    const random = seededRandom(seed);
    const signs = Int8Array.from({ length: size }, () => (random() < 0.5 ? -1 : 1));
    projection = { signs, kept: drawIndices(size, dims, random) };
    projections.set(key, projection);
  }
  return projection;
}

/** In place, and not scaled. The length is a power of two. */
function transform(values: Float32Array): void {
  for (let half = 1; half < values.length; half *= 2) {
    for (let block = 0; block < values.length; block += 2 * half) {
      for (let i = block; i < block + half; i++) {
        const other = values[i + half];
        values[i + half] = values[i] - other;
        values[i] += other;
      }
    }
  }
}

export const hadamard: Method<Embedder> = defineMethod({
  name: 'hadamard',
  summary: 'a seeded random projection, by the fast Hadamard transform',
  options: {
    dims: whole(1, 1024).default(1024).describe("Values in a shot's `vector`."),
    seed: whole(0, 2 ** 31 - 1)
      .default(1)
      .describe('Vectors made with different seeds do not compare.'),
  },
  create: ({ dims, seed }): Embedder => ({
    dims,
    embed(codes): Float32Array {
      const code = concatenate(codes);
      const { signs, kept } = projectionFor(code.length, dims, seed);
      const spread = reusedArrays('spread code', Float32Array, signs.length).fill(0);
      for (let i = 0; i < code.length; i++) spread[i] = signs[i] * code[i];
      transform(spread);
      return normalise(Float32Array.from(kept, (i) => spread[i]));
    },
  }),
});
