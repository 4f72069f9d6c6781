// How noisy a camera's frames are, from a few hundred pixels that are spread over them.
import { kernels } from '../../kernels/load.js';
import type { Bands } from '../../kernels/types.js';
import { quantile } from '../maths/vector.js';
import { reusedArrays } from '../workspace.js';

const SAMPLES = 499;
const GOLDEN_SECTION = 0.618034;
/** What is added to a pixel's variance, at least and at most. */
const FLOORS = { luma: 12, colour: 4, most: 200 };
/** The floors rise to the square of this quantile of the frame's gaps, times this. Compressed noise comes in bursts and blotches. */
const BURST = { quantile: 0.8, factor: 1.5 };
/** From the median size of a normal value to its sigma. */
const SIGMAS_A_MEDIAN = 1.483;
const MOST_FIRST_VARIANCE = 100;

/** Valid until the next call. */
function placesAmong(area: number): Int32Array {
  const places = reusedArrays('noise places', Int32Array, SAMPLES);
  for (let i = 0; i < SAMPLES; i++) places[i] = (i * GOLDEN_SECTION - Math.floor(i * GOLDEN_SECTION)) * area;
  return places;
}

/** It overwrites the `gaps`, of which those that are NaN do not count. */
function floorFor(gaps: Float64Array, least: number): number {
  let count = 0;
  let above = 0;
  for (let i = 0; i < gaps.length; i++) {
    gaps[count] = gaps[i] * gaps[i];
    above += +(BURST.factor * gaps[count] > least);
    count += +(gaps[count] < Infinity);
  }
  // In most frames so few are above it that the quantile need not be found.
  if (count - above > Math.floor(BURST.quantile * count) || count === 0) return least;
  return Math.min(FLOORS.most, BURST.factor * quantile(gaps.subarray(0, count), BURST.quantile));
}

/** From the pixels whose hold is 0. */
export function floorsFor(
  { values }: Bands,
  model: Float32Array,
  holds: Float32Array,
): { lumaFloor: number; colourFloor: number } {
  const area = holds.length;
  const samples = { places: placesAmong(area), holds, most: Infinity };
  const gaps = reusedArrays('changes', Float64Array, SAMPLES);
  const [luma, blue, red] = [FLOORS.luma, FLOORS.colour, FLOORS.colour].map((least, band) => {
    const [begin, end] = [band * area, (band + 1) * area];
    kernels().sampleChanges(values.subarray(begin, end), model.subarray(begin, end), samples, gaps);
    return floorFor(gaps, least);
  });
  return { lumaFloor: luma, colourFloor: Math.max(blue, red) };
}

/** The noise's variance, from second differences, which texture inflates. Learning soon corrects it. */
export function firstVariance(values: Float32Array): number {
  const bends = Array.from(
    placesAmong(values.length - 2),
    (at) => Math.abs(values[at] - 2 * values[at + 1] + values[at + 2]) || 0,
  );
  return FLOORS.colour + Math.min(MOST_FIRST_VARIANCE, (SIGMAS_A_MEDIAN * quantile(bends, 0.5)) ** 2 / 3);
}

export function usualSigma(variances: Float32Array): number {
  const sample = Array.from(placesAmong(variances.length), (at) => variances[at]);
  return Math.sqrt(quantile(sample, 0.5));
}
