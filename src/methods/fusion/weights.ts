// What speaks for a candidate region.
import { rowOf } from '../../kernels/types.js';
import { product, rowsOf, zeros } from '../maths/matrix.js';
import { sum } from '../maths/vector.js';
import type { Words } from '../superpixels/words.js';
import { areaOf, type Pool } from './pool.js';

/** Added to every bin of the rest, which may lack a codeword. */
const SMOOTHING = 1;

/**
 * KL(a candidate's codewords || those of the rest of the picture) (Brendel and Todorovic 2010, Sec. 3). It is 0 for one
 * that has no rest. `superpixels` has the superpixel of each pixel.
 */
export function distinctiveness({ atoms, members }: Pool, superpixels: Int32Array, words: Words): Float64Array {
  const counts = zeros(words.count, atoms.count);
  for (const [n, pixel] of words.pixels.entries())
    counts.values[words.labels[n] * atoms.count + atoms.labels[superpixels[pixel]]]++;
  const all = rowsOf(counts).map(sum);
  return Float64Array.from(rowsOf(product(members, counts)), (own) => {
    const [inside, outside] = [sum(own), words.pixels.length - sum(own)];
    const restOf = (word: number): number => (all[word] - own[word] + SMOOTHING) / (outside + SMOOTHING * words.count);
    return outside > 0
      ? sum(own.map((count, word) => (count > 0 ? (count / inside) * Math.log(count / inside / restOf(word)) : 0)))
      : 0;
  });
}

/** Ours: a candidate's best overlap over union with a region of each offer, as a mean over the offers. */
export function agreement(pool: Pool): Float64Array {
  return new Float64Array(pool.members.rows).map((_, own) => {
    const shared = rowOf(pool.overlaps, own);
    const likeness = (other: number): number =>
      shared[other] / (areaOf(pool, own) + areaOf(pool, other) - shared[other]);
    return sum(pool.offered.map((regions) => Math.max(0, ...regions.map(likeness)))) / pool.offered.length;
  });
}
