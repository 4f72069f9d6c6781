import type { Taps } from '../../kernels/types.js';

/** The kernel's fast path takes its taps four at a time. */
export const TAPS_AT_ONCE = 4;
const MOST_CACHED = 256;
const cache = new Map<string, Taps>();

/** A sliver of a sample is rounding's, and gets no tap. */
const SLIVER = 1e-9;

/** A Gaussian's weights, from its centre outward. */
export function bellOf(sigma: number, reach = Math.ceil(3 * sigma)): Float32Array {
  const bell = new Float32Array(reach + 1).map((_, t) => (t ? Math.exp(-0.5 * (t / sigma) ** 2) : 1));
  const total = 2 * bell.reduce((sum, weight) => sum + weight) - 1;
  return bell.map((weight) => weight / total);
}

/** Adds `weight` to a row of taps, shared among the source samples from `left` to `right`. Sample 0 has its tap at `origin`. */
function addExtent(taps: Float64Array, origin: number, left: number, right: number, weight: number): void {
  for (let x = Math.floor(left + SLIVER); x < right - SLIVER; x++)
    taps[origin + x] += ((Math.min(x + 1, right) - Math.max(x, left)) / (right - left)) * weight;
}

/** Where an output sample starts in the source. */
const edgeOf = (output: number, scale: number, from: number): number => Math.min(Math.max(output, 0) * scale, from);

/** Each output sample is the mean of the source over its own extent. Then comes a Gaussian blur, with the edge samples repeated. */
function makeTaps(from: number, to: number, sigma: number, multiple: number): Taps {
  const scale = from / to;
  const reach = Math.round(2.5 * sigma);
  const bell = bellOf(sigma, reach);
  const starts = new Int32Array(to);
  let widest = 1;
  for (let output = 0; output < to; output++) {
    starts[output] = Math.floor(edgeOf(output - reach, scale, from) + SLIVER);
    widest = Math.max(widest, Math.ceil(edgeOf(output + reach + 1, scale, from) - SLIVER) - starts[output]);
  }
  const columns = Math.min(from, Math.ceil(widest / multiple) * multiple);
  const taps = new Float64Array(to * columns);
  for (let output = 0; output < to; output++) {
    starts[output] = Math.min(starts[output], from - columns);
    const origin = output * columns - starts[output];
    for (let i = -reach; i <= reach; i++) {
      const neighbour = Math.min(Math.max(output + i, 0), to - 1);
      addExtent(taps, origin, edgeOf(neighbour, scale, from), edgeOf(neighbour + 1, scale, from), bell[Math.abs(i)]);
    }
  }
  return { starts, weights: { values: new Float32Array(taps), rows: to, columns } };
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
