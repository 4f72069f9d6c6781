import type { Taps } from '../../kernels/types.js';
import { zeros } from '../maths/matrix.js';
import { indices, sum } from '../maths/vector.js';

/** The kernel's fast path takes its taps four at a time. */
export const TAPS_AT_ONCE = 4;
const MOST_CACHED = 256;
const cache = new Map<string, Taps>();

/** A sliver of a sample is rounding's, and gets no tap. */
const SLIVER = 1e-9;

/** Each output sample is the mean of the source over its own extent. Then comes a Gaussian blur, with the edge samples repeated. */
function makeTaps(from: number, to: number, sigma: number, multiple: number): Taps {
  const scale = from / to;
  const reach = Math.round(2.5 * sigma);
  const bell = indices(2 * reach + 1).map((i) => (reach ? Math.exp(-0.5 * ((i - reach) / sigma) ** 2) : 1));
  const total = sum(bell);
  const edgeOf = (output: number): number => Math.min(Math.max(output, 0) * scale, from);
  const firstOf = (output: number): number => Math.floor(edgeOf(output - reach) + SLIVER);
  let widest = 1;
  for (let output = 0; output < to; output++)
    widest = Math.max(widest, Math.ceil(edgeOf(output + reach + 1) - SLIVER) - firstOf(output));
  const weights = zeros(to, Math.min(from, Math.ceil(widest / multiple) * multiple));
  const starts = new Int32Array(to);
  const row = new Float64Array(weights.columns);
  for (let output = 0; output < to; output++) {
    starts[output] = Math.min(firstOf(output), from - weights.columns);
    for (let i = 0; i < bell.length; i++) {
      const neighbour = Math.min(Math.max(output + i - reach, 0), to - 1);
      const left = edgeOf(neighbour);
      const right = edgeOf(neighbour + 1);
      for (let x = Math.floor(left + SLIVER); x < right - SLIVER; x++)
        row[x - starts[output]] += (((Math.min(x + 1, right) - Math.max(x, left)) / (right - left)) * bell[i]) / total;
    }
    weights.values.set(row, output * weights.columns);
    row.fill(0);
  }
  return { starts, weights };
}

/** The filter that takes `from` samples to `to`, blurred by `sigma` output samples, padded to a `multiple` of taps. */
export function tapsFor(from: number, to: number, sigma: number, multiple: number): Taps {
  const key = `${from} ${to} ${sigma} ${multiple}`;
  let taps = cache.get(key);
  if (!taps) {
    if (cache.size >= MOST_CACHED) cache.clear();
    taps = makeTaps(from, to, sigma, multiple);
    cache.set(key, taps);
  }
  return taps;
}
