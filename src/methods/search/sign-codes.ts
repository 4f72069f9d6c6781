// One bit a dimension, from which a dot product can be estimated with a known error (Gao and Long 2024,
// RaBitQ). A vector x is a centre c and a rest r. After a random rotation, with s the signs of r,
//
//   q.x = q.c + c.r + (q - c).r        (q - c).r ~ (q - c).s |r|^2 / (r.s)
//
// A search reads a thirty-second of the bytes, and then only the vectors whose estimate might be enough.
import { kernels } from '../../kernels/load.js';
import { type Bits, type Matrix, rowOf } from '../../kernels/types.js';
import { powerOfTwoFrom, randomSigns, spreadInto } from '../maths/hadamard.js';
import { seededRandom } from '../maths/random.js';
import { dot } from '../maths/vector.js';

/** A bound lies this many standard errors above its estimate. */
const CONFIDENCE = 2.2;
/** A query is rounded to eight levels, this many of its standard deviations apart, which loses least (Max 1960). */
const QUERY = { planes: 3, step: 0.586, error: 0.2 };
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

/** A rotated query, as seen from one centre. */
export interface Probe {
  readonly planes: Bits;
  readonly base: number;
  readonly distance: number;
  readonly step: number;
}

export function probeFor(query: Float32Array, centres: Matrix, group: number): Probe {
  const centre = rowOf(centres, group);
  const width = query.length / 32;
  const base = dot(query, centre);
  const distance = Math.sqrt(Math.max(0, dot(query, query) + dot(centre, centre) - 2 * base));
  const step = (QUERY.step * distance) / Math.sqrt(query.length);
  const words = new Int32Array(QUERY.planes * width);
  const levels = 1 << QUERY.planes;
  for (let d = 0; d < query.length && step > 0; d++) {
    const level = Math.max(0, Math.min(levels - 1, Math.floor((query[d] - centre[d]) / step + levels / 2)));
    for (let p = 0; p < QUERY.planes; p++) words[p * width + (d >> 5)] |= ((level >> p) & 1) << (d & 31);
  }
  return { planes: { words, rows: QUERY.planes, width }, base, distance, step };
}

let differing = new Int32Array(0);

/** Fills `out` with a bound that each vector's dot product with the query is very likely under. */
export function boundProducts(codes: Bits, scalars: Float32Array, probe: Probe, out: Float32Array): void {
  const { planes, base, distance, step } = probe;
  if (differing.length < codes.rows) differing = new Int32Array(codes.rows);
  const counts = differing.subarray(0, codes.rows);
  kernels().compareBits(codes, planes, counts);
  const even = (((1 << planes.rows) - 1) * 32 * codes.width) / 2;
  const doubt = CONFIDENCE * distance;
  for (let i = 0, at = 0; i < counts.length; i++, at += SCALARS) {
    out[i] = base + scalars[at] + scalars[at + 1] * step * (even - counts[i]) + scalars[at + 2] * doubt;
  }
}
