// A subsampled randomised Hadamard transform (Ailon and Chazelle 2006): flip signs at random, spread
// every value over all the others, and keep a random few. It preserves cosines to about
// 1 / sqrt(dims), takes n log n additions, and needs only a seed.
import { powerOfTwoFrom, randomSigns, spreadInto } from '../maths/hadamard.js';
import { drawIndices, seededRandom } from '../maths/random.js';
import { concatenate, normalise } from '../maths/vector.js';
import { whole } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { reusedArrays } from '../workspace.js';
import type { EmbedderKind } from './embedder.js';

interface Projection {
  readonly signs: Int8Array;
  readonly kept: Uint32Array;
}

const projections = new Map<string, Projection>();

function projectionFor(length: number, dims: number, seed: number): Projection {
  const size = powerOfTwoFrom(Math.max(length, dims));
  const key = `${size} ${dims} ${seed}`;
  let projection = projections.get(key);
  if (!projection) {
    const random = seededRandom(seed);
    projection = { signs: randomSigns(size, random), kept: drawIndices(size, dims, random) };
    projections.set(key, projection);
  }
  return projection;
}

/** Of length 1. */
export function sketchOf(codes: readonly Float32Array[], dims: number, seed: number): Float32Array {
  const code = concatenate(codes);
  const { signs, kept } = projectionFor(code.length, dims, seed);
  const spread = spreadInto(reusedArrays('spread code', Float32Array, signs.length), code, signs);
  const sketch = new Float32Array(dims);
  for (let i = 0; i < dims; i++) sketch[i] = spread[kept[i]];
  return normalise(sketch);
}

export const embedOptions = {
  dims: whole(1, 1024).default(1024).describe("Values in a shot's `vector`."),
  seed: whole(0, 2 ** 31 - 1)
    .default(1)
    .describe('Vectors made with different seeds do not compare.'),
};

export const hadamard: Method<EmbedderKind> = defineMethod({
  name: 'hadamard',
  summary: 'a seeded random projection, by the fast Hadamard transform',
  options: embedOptions,
  create: ({ dims, seed }): EmbedderKind => ({ load: () => (codes) => sketchOf(codes, dims, seed) }),
});
