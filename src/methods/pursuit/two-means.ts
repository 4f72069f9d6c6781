// Where a split starts: the best two means of each region along its main axis (Landrieu and Obozinski 2017, App. E.1).
// Departure: the threshold is the best of BINS, which needs no sort. The axis, for several bands, is ours.
import type { Grouping } from '../graph/grouping.js';
import { meansOf, type Signal, sumsOver } from '../graph/signal.js';

const BINS = 64;
const POWER_STEPS = 2;

/** Each node's place along its region's main axis, from the region's mean. */
function placesOf(signal: Signal, regions: Grouping): Float32Array {
  const { labels, count } = regions;
  const { values, columns: bands } = signal.values;
  if (bands === 1) return values;
  const means = meansOf(sumsOver(signal, regions));
  const places = new Float32Array(labels.length);
  // Any start will do that is not at right angles to the axis, as a fixed one is for some colours.
  let axes = new Float64Array(count * bands).map((_, i) => Math.cos(i % bands));
  for (let step = 0; step <= POWER_STEPS; step++) {
    const pulls = new Float64Array(axes.length);
    for (let node = 0; node < labels.length; node++) {
      const first = labels[node] * bands;
      if (first < 0) continue;
      let place = 0;
      for (let d = 0; d < bands; d++) place += axes[first + d] * (values[node * bands + d] - means[first + d]);
      places[node] = place;
      for (let d = 0; d < bands; d++)
        pulls[first + d] += signal.areas[node] * place * (values[node * bands + d] - means[first + d]);
    }
    for (let first = 0; first < pulls.length; first += bands) {
      const length = Math.hypot(...pulls.subarray(first, first + bands)) || 1;
      for (let d = 0; d < bands; d++) pulls[first + d] /= length;
    }
    axes = pulls;
  }
  return places;
}

/** The last bin of the lower side, for the least squared error. */
function bestThreshold(areas: Float64Array, sums: Float64Array): number {
  for (let bin = 1; bin < BINS; bin++) {
    areas[bin] += areas[bin - 1];
    sums[bin] += sums[bin - 1];
  }
  let best = BINS;
  let most = -Infinity;
  for (let bin = 0; bin < BINS && areas[bin] < areas[BINS - 1]; bin++) {
    const kept = sums[bin] ** 2 / areas[bin] + (sums[BINS - 1] - sums[bin]) ** 2 / (areas[BINS - 1] - areas[bin]);
    if (kept > most) [best, most] = [bin, kept];
  }
  return best;
}

/** 1 for the nodes of each region's upper mean. Nodes with a negative label get 0. */
export function twoMeans(signal: Signal, regions: Grouping): Uint8Array {
  const { labels, count } = regions;
  const places = placesOf(signal, regions);
  const [lows, highs] = [new Float32Array(count).fill(Infinity), new Float32Array(count).fill(-Infinity)];
  // Each region's nodes, as a chain.
  const [firsts, nexts] = [new Int32Array(count).fill(-1), new Int32Array(labels.length)];
  for (let node = labels.length - 1; node >= 0; node--) {
    const region = labels[node];
    if (region < 0) continue;
    if (places[node] < lows[region]) lows[region] = places[node];
    if (places[node] > highs[region]) highs[region] = places[node];
    nexts[node] = firsts[region];
    firsts[region] = node;
  }
  const sides = new Uint8Array(labels.length);
  const [areas, sums] = [new Float64Array(BINS), new Float64Array(BINS)];
  for (let region = 0; region < count; region++) {
    if (!(highs[region] > lows[region])) continue;
    // `sides` holds each node's bin until the threshold is known.
    const scale = (BINS - 0.5) / (highs[region] - lows[region]);
    for (let node = firsts[region]; node >= 0; node = nexts[node]) {
      const place = places[node] - lows[region];
      sides[node] = place * scale;
      areas[sides[node]] += signal.areas[node];
      sums[sides[node]] += signal.areas[node] * place;
    }
    const threshold = bestThreshold(areas, sums);
    for (let node = firsts[region]; node >= 0; node = nexts[node]) sides[node] = sides[node] > threshold ? 1 : 0;
    areas.fill(0);
    sums.fill(0);
  }
  return sides;
}
