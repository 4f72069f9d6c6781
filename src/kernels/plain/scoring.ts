import type { Gaussians, Posteriors } from '../types.js';

export interface Scored {
  readonly component: number;
  /** The logarithm of weight times density. */
  readonly score: number;
}

/** sum(weights * (a - b)^2) */
export function weightedGap(a: Float32Array, b: Float32Array, weights: Float32Array): number {
  let sum = 0;
  for (let d = 0; d < a.length; d++) sum += weights[d] * (a[d] - b[d]) * (a[d] - b[d]);
  return sum;
}

export function scoreOne(point: Float32Array, gaussians: Gaussians, component: number): Scored {
  const means = gaussians.means.values;
  const precisions = gaussians.precisions.values;
  let gap = 0;
  for (let d = 0, at = component * point.length; d < point.length; d++, at++) {
    gap += precisions[at] * (point[d] - means[at]) * (point[d] - means[at]);
  }
  return { component, score: gaussians.logPeaks[component] - gap / 2 };
}

export function scoreAll(point: Float32Array, gaussians: Gaussians): Scored[] {
  const all: Scored[] = [];
  for (let k = 0; k < gaussians.logPeaks.length; k++) all.push(scoreOne(point, gaussians, k));
  return all;
}

/** Up to `most` of those within `margin` of the best, best first. */
export function bestOf(list: readonly Scored[], margin: number, most: number): Scored[] {
  const best = list.reduce((peak, { score }) => Math.max(peak, score), -Infinity);
  const near = list.filter(({ score }) => score > best - margin);
  return near.sort((a, b) => b.score - a.score).slice(0, most);
}

/** Writes one point's posteriors, and returns its log-likelihood. */
export function writePosteriors(list: readonly Scored[], cutoff: number, out: Posteriors, point: number): number {
  const kept = bestOf(list, cutoff, out.width);
  const best = kept[0]?.score ?? -Infinity;
  const total = kept.reduce((sum, { score }) => sum + Math.exp(score - best), 0);
  out.counts[point] = kept.length;
  kept.forEach(({ component, score }, i) => {
    out.components[point * out.width + i] = component;
    out.weights[point * out.width + i] = Math.exp(score - best) / total;
  });
  return best + Math.log(total);
}

/** The cells beside `cell` in the rows [begin, end) of a grid: left, right, above, below. */
export function neighboursOf(cell: number, width: number, begin: number, end: number): number[] {
  const left = cell % width > 0 ? [cell - 1] : [];
  const right = (cell % width) + 1 < width ? [cell + 1] : [];
  return [...left, ...right, cell - width, cell + width].filter((other) => other >= begin && other < end);
}
