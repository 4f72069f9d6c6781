// A plain codebook as a mixture, so that every assigner and encoder can use it.
import type { Matrix, Sums } from '../../kernels/types.js';
import { zeros } from '../maths/matrix.js';
import { sum } from '../maths/vector.js';
import type { Mixture } from '../mixture/mixture.js';

const LEAST_VARIANCE = 1e-8;

/** The mean squared error of one dimension, from the sums about the nearest words. */
export function meanError({ mass, second }: Sums): number {
  return Math.max(LEAST_VARIANCE, sum(second) / sum(mass) / (second.length / mass.length));
}

/** Equal weights and equal round variances: the likeliest component is then the nearest word. */
export function mixtureOfWords(words: Matrix, variance: number): Mixture {
  const variances = zeros(words.rows, words.columns);
  variances.values.fill(variance);
  return { weights: new Float32Array(words.rows).fill(1 / words.rows), means: words, variances };
}
