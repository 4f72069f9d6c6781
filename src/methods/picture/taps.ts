import type { Taps } from '../../kernels/types.js';
import { zeros } from '../maths/matrix.js';

/** The kernel's fast path takes its taps four at a time. */
export const TAPS_AT_ONCE = 4;
const MOST_CACHED = 256;
const cache = new Map<string, Taps>();

/** Each output sample as the mean of the source over its own extent. */
function areaWeights(from: number, to: number, output: number): Map<number, number> {
  const scale = from / to;
  const weights = new Map<number, number>();
  const left = output * scale;
  const right = Math.min((output + 1) * scale, from);
  for (let x = Math.floor(left); x < right; x++) {
    const overlap = Math.min(x + 1, right) - Math.max(x, left);
    if (overlap > 1e-9) weights.set(x, overlap / (right - left));
  }
  return weights;
}

/** Area resampling, then a Gaussian blur with the edge samples repeated. */
function blurredWeights(from: number, to: number, output: number, sigma: number): Map<number, number> {
  const reach = Math.round(2.5 * sigma);
  const bell = Array.from({ length: 2 * reach + 1 }, (_, i) =>
    reach ? Math.exp(-0.5 * ((i - reach) / sigma) ** 2) : 1,
  );
  const total = bell.reduce((sum, weight) => sum + weight);
  const weights = new Map<number, number>();
  for (const [i, height] of bell.entries()) {
    const neighbour = Math.min(Math.max(output + i - reach, 0), to - 1);
    for (const [x, weight] of areaWeights(from, to, neighbour)) {
      weights.set(x, (weights.get(x) ?? 0) + (weight * height) / total);
    }
  }
  return weights;
}

function makeTaps(from: number, to: number, sigma: number, multiple: number): Taps {
  const outputs = Array.from({ length: to }, (_, output) => blurredWeights(from, to, output, sigma));
  const widest = outputs.reduce((most, { size }) => Math.max(most, size), 1);
  const weights = zeros(to, Math.min(from, Math.ceil(widest / multiple) * multiple));
  const starts = Int32Array.from(outputs, (own) => Math.min(Math.min(...own.keys()), from - weights.columns));
  for (const [output, own] of outputs.entries()) {
    for (const [x, weight] of own) weights.values[output * weights.columns + x - starts[output]] = weight;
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
