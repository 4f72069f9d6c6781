// One bit a dimension, from which a dot product can be estimated with a known error (Gao and Long 2024,
// RaBitQ). A vector x is a centre c and a rest r. After a random rotation, with s the signs of r,
//
//   q.x = q.c + c.r + (q - c).r        (q - c).r ~ (q - c).s |r|^2 / (r.s)
//
// A search reads a thirty-second of the bytes, and then only the vectors whose estimate might be enough.
import { type Matrix, type Probe, QUERY_PLANES, rowOf } from '../../kernels/types.js';
import { powerOfTwoFrom, randomSigns, spreadInto } from '../maths/hadamard.js';
import { seededRandom } from '../maths/random.js';

/** A bound lies this many standard errors above its estimate. */
const CONFIDENCE = 1.9;
/** A query is rounded to eight levels, this many of its standard deviations apart, which loses least (Max 1960). */
const QUERY = { step: 0.586, error: 0.2 };
const LEVELS = 2 ** QUERY_PLANES;
/** For each vector: c.r, the factor of (q - c).s, and the standard error for a query at distance 1. */
export const SCALARS = 3;

export const wordsFor = (dims: number): number => powerOfTwoFrom(Math.max(64, dims)) / 32;

/** Its result is valid until its next call. */
export function rotationFor(dims: number): (vector: Float32Array) => Float32Array {
  const signs = randomSigns(32 * wordsFor(dims), seededRandom(dims));
  const out = new Float32Array(signs.length);
  const scale = 1 / Math.sqrt(signs.length);
  return (vector) => {
    spreadInto(out, vector, signs);
    for (let d = 0; d < out.length; d++) out[d] *= scale;
    return out;
  };
}

/** The vector and its centre are rotated. */
export function encodeSigns(
  vector: Float32Array,
  centre: Float32Array,
  words: Int32Array,
  scalars: Float32Array,
): void {
  let offset = 0;
  let energy = 0;
  let along = 0;
  for (let d = 0; d < vector.length; d++) {
    const rest = vector[d] - centre[d];
    offset += rest * centre[d];
    energy += rest * rest;
    along += Math.abs(rest);
    words[d >> 5] |= Number(rest > 0) << (d & 31);
  }
  const factor = energy / (along || 1);
  const variance = factor * factor * (1 + QUERY.error ** 2) - energy / vector.length;
  scalars.set([offset, factor, Math.sqrt(Math.max(0, variance))]);
}

/** A rotated query, as seen from one centre. With it `boundProducts` gives what each dot product is very likely under. */
export function probeFor(query: Float32Array, centres: Matrix, group: number): Probe {
  const centre = rowOf(centres, group);
  const width = query.length / 32;
  let base = 0;
  let energy = 0;
  for (let d = 0; d < query.length; d++) {
    base += query[d] * centre[d];
    energy += (query[d] - centre[d]) ** 2;
  }
  const step = QUERY.step * Math.sqrt(energy / query.length);
  const scale = step > 0 ? 1 / step : 0;
  const planes = new Int32Array(QUERY_PLANES * width);
  for (let w = 0, d = 0; w < width; w++) {
    let [low, middle, high] = [0, 0, 0];
    for (let bit = 0; bit < 32; bit++, d++) {
      const level = Math.max(0, Math.min(LEVELS - 1, ((query[d] - centre[d]) * scale + LEVELS / 2) | 0));
      low |= (level & 1) << bit;
      middle |= ((level >> 1) & 1) << bit;
      high |= (level >> 2) << bit;
    }
    planes[w] = low;
    planes[width + w] = middle;
    planes[2 * width + w] = high;
  }
  return { planes, base, step, doubt: CONFIDENCE * Math.sqrt(energy) };
}
