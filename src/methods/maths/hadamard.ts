import type { Random } from './random.js';

export const powerOfTwoFrom = (least: number): number => 2 ** Math.ceil(Math.log2(least));

export function randomSigns(count: number, random: Random): Int8Array {
  return Int8Array.from({ length: count }, () => (random() < 0.5 ? -1 : 1));
}

/**
 * Flips signs, and spreads every value over all the others by the Hadamard transform: a rotation that
 * lengthens by the root of the size. `out` is as long as `signs`, a power of two.
 */
export function spreadInto(out: Float32Array, values: Float32Array, signs: Int8Array): Float32Array {
  for (let i = 0; i < values.length; i++) out[i] = signs[i] * values[i];
  out.fill(0, values.length);
  for (let half = 1; half < out.length; half *= 2) {
    for (let block = 0; block < out.length; block += 2 * half) {
      for (let i = block; i < block + half; i++) {
        const other = out[i + half];
        out[i + half] = out[i] - other;
        out[i] += other;
      }
    }
  }
  return out;
}
