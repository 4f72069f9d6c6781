// The learned 1x1 convolution in front of a head. On a covariance S it is R^T S R, or at rank k the sum
// of k such terms ("Compact Bilinear Pooling via General Bilinear Projection", Eq. 27).
import type { z } from 'zod';
import type { Matrix } from '../../kernels/types.js';
import { spectrumOf } from '../maths/eigen.js';
import { zeros } from '../maths/matrix.js';
import { normal, type Random } from '../maths/random.js';
import { indices } from '../maths/vector.js';
import { whole } from '../options.js';
import type { Parameters } from '../parameters.js';
import { LEFT_TRANSPOSED, plus, sumOfAll, times } from '../tensors/algebra.js';
import type { Tensor } from '../tensors/tape.js';
import type { Space, Summary, Weights } from './head.js';

/** The terms after the first start this small. At zero they would get no gradient. */
const FURTHER_TERMS = 0.3;

export const dimsOption = (byDefault: number): z.ZodDefault<z.ZodNumber> =>
  whole(1, 1024).default(byDefault).describe('A learned layer shortens the projected descriptors to at most this.');
export const rankOption = (byDefault: number): z.ZodDefault<z.ZodNumber> =>
  whole(1, 32).default(byDefault).describe('Learned projections whose results are added.');
export const lengthOption = whole(1, 8192).default(512).describe('Values in a code.');
export const sampleOption = whole(2, 65_536).default(1024).describe("The most of a shot's descriptors that are kept.");

/** Heads gain from more components than a mixture does. */
export const WIDE_PROJECTION = { project: { dims: 128 } };

/** It keeps the variance of its inputs, times the square of `gain`. */
export function randomLayer(inputs: number, outputs: number, random: Random, gain = 1): Matrix {
  const layer = zeros(inputs, outputs);
  for (let i = 0; i < layer.values.length; i++) layer.values[i] = (gain * normal(random)) / Math.sqrt(inputs);
  return layer;
}

/** The directions of most variance, as columns. */
function leadingDirections(covariance: Tensor, most: number): Matrix {
  const { rows: size } = covariance;
  const { vectors } = spectrumOf(new Float64Array(covariance.values));
  const layer = zeros(size, Math.min(size, most));
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < layer.columns; j++) layer.values[i * layer.columns + j] = vectors[j * size + i];
  }
  return layer;
}

export function startReduction({ covariance }: Space, dims: number, rank: number, random: Random): Parameters {
  const first = leadingDirections(covariance, dims);
  const termAt = (r: number): Matrix =>
    r === 0 ? first : randomLayer(first.rows, first.columns, random, FURTHER_TERMS);
  return Object.fromEntries(indices(rank).map((r) => [`reduction${r}`, termAt(r)]));
}

export const reductionsIn = (weights: Weights, rank: number): Tensor[] =>
  indices(rank).map((r) => weights[`reduction${r}`]);

export function reduced(matrix: Tensor, reductions: readonly Tensor[]): Tensor {
  return sumOfAll(reductions.map((layer) => times(layer, times(matrix, layer), LEFT_TRANSPOSED)));
}

/** The mean of x x^T, with the shot's own mean left in. */
export const uncentred = ({ mean, covariance }: Summary): Tensor =>
  plus(covariance, times(mean, mean, LEFT_TRANSPOSED));
