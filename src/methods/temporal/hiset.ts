// HiSET (Liu et al., Sec. 2.3): sites whose curves in time are the same, within a margin, are merged. Neighbours go
// first, and then any two regions. The cost of a pair never falls below what it was before a merge (Eq. 15).
// Not built: the automatic choice of the margin, baseline removal, and volumes.
import type { z } from 'zod';
import { Heap } from '../../kernels/plain/heap.js';
import { type Grouping, separate, setsOf } from '../graph/grouping.js';
import { indices, quantile } from '../maths/vector.js';
import { between, flag } from '../options.js';
import { depthFor, equivalenceTest, haarOf, logBound, type Region } from './equivalence.js';

/** The second phase is quadratic, and is left out for more regions than this. */
const MOST_COMPARED = 2000;
const NOISE_SAMPLES = 50_000;
/** The standard deviation of normal noise, over the median of its size. */
const DEVIATIONS_A_MEDIAN = 1.4826;

export const hisetOptions = (
  delta: number,
): { delta: z.ZodDefault<z.ZodNumber>; alpha: z.ZodDefault<z.ZodNumber>; global: z.ZodDefault<z.ZodBoolean> } => ({
  delta: between(0.01, 100)
    .default(delta)
    .describe('Curves this near, in standard deviations of the noise, are the same. Higher gives fewer regions.'),
  alpha: between(1e-12, 0.5).default(0.001).describe('The level of the test that stops the merging.'),
  global: flag().default(true).describe('Whether regions that are apart may be one.'),
});

/** A grid of sites through time. NaN marks a site with no data, which stays alone. */
export interface Stack {
  readonly columns: number;
  /** For each band, its planes in order of time. */
  readonly bands: readonly (readonly Float32Array[])[];
  /** For each band, the standard deviation of its noise. */
  readonly noise: readonly number[];
}

export interface HisetSettings {
  readonly delta: number;
  readonly alpha: number;
  readonly global: boolean;
  /** Levels below the mean. By default the finest blocks have two or three samples. */
  readonly depth?: number;
}

export interface TemporalRegions extends Grouping {
  /** log p of each merge, in each phase. */
  readonly costs: readonly number[][];
}

/** From differences in time of differences across, which neither a still picture nor a change all over has. */
export function noiseOf(planes: readonly Float32Array[]): number {
  const stride = Math.ceil((planes.length * planes[0].length) / NOISE_SAMPLES);
  const gaps: number[] = [];
  for (let t = 1; t < planes.length; t++) {
    for (let i = 1; i < planes[t].length; i += stride)
      gaps.push(Math.abs(planes[t][i] - planes[t][i - 1] - planes[t - 1][i] + planes[t - 1][i - 1]));
  }
  // A gap is made of four samples, so it has twice their deviation.
  return (DEVIATIONS_A_MEDIAN * quantile(gaps.filter(Number.isFinite), 0.5)) / 2 || 0;
}

interface Merging {
  readonly regions: Map<number, Region>;
  readonly parents: Int32Array;
  test(x: Region, y: Region): number;
  bound(regions: number): number;
}

/** The heap holds each region under its least cost, or under an outdated lower one: a merge only raises costs. */
function mergeAmong({ regions, parents, test, bound }: Merging, neighboursOf: (site: number) => number[]): number[] {
  const links = new Map([...regions.keys()].map((site) => [site, new Map<number, number>()]));
  const linksOf = (site: number): Map<number, number> => links.get(site) as Map<number, number>;
  function link(a: number, b: number, least: number): void {
    const cost = Math.max(least, test(regions.get(a) as Region, regions.get(b) as Region));
    linksOf(a).set(b, cost);
    linksOf(b).set(a, cost);
  }
  const heap = new Heap();
  for (const site of regions.keys()) {
    for (const other of neighboursOf(site)) if (other > site && regions.has(other)) link(site, other, -Infinity);
    heap.push(-Infinity, site);
  }
  const costs: number[] = [];
  while (heap.size > 0 && regions.size > 1 && heap.least <= bound(regions.size)) {
    const key = heap.least;
    const site = heap.pop();
    let [nearest, least] = [-1, Infinity];
    for (const [other, cost] of links.get(site) ?? [])
      if (cost < least || (cost === least && other < nearest)) [nearest, least] = [other, cost];
    if (nearest < 0) continue;
    if (least > key) {
      heap.push(least, site);
      continue;
    }
    const [kept, gone] = [Math.min(site, nearest), Math.max(site, nearest)];
    const [x, y] = [kept, gone].map((own) => regions.get(own) as Region);
    regions.set(kept, { size: x.size + y.size, sums: x.sums.map((value, i) => value + y.sums[i]) });
    regions.delete(gone);
    parents[gone] = kept;
    const own = linksOf(kept);
    for (const [other, cost] of linksOf(gone)) {
      linksOf(other).delete(gone);
      if (other !== kept) own.set(other, Math.min(cost, own.get(other) ?? Infinity));
    }
    links.delete(gone);
    for (const [other, cost] of own) link(kept, other, cost);
    if (kept === site) heap.push(key, kept);
    costs.push(least);
  }
  return costs;
}

export function hiset(
  { columns, bands, noise }: Stack,
  { delta, alpha, global, depth: wanted }: HisetSettings,
): TemporalRegions {
  const [{ length }] = bands;
  const count = bands[0][0].length;
  const depth = wanted ?? depthFor(length);
  const regions = new Map<number, Region>();
  for (const site of indices(count)) {
    const sums = new Float64Array(bands.length << depth);
    for (const [band, planes] of bands.entries()) {
      const curve = planes.map((plane) => plane[site] / noise[band]);
      sums.set(haarOf(curve, depth), band << depth);
    }
    if (sums.every(Number.isFinite)) regions.set(site, { size: 1, sums });
  }
  const merging: Merging = {
    regions,
    parents: separate(count),
    test: equivalenceTest(length, depth, delta),
    bound: (left) => logBound(left, depth, alpha),
  };
  const costs = [mergeAmong(merging, (site) => [site + columns, ...((site + 1) % columns > 0 ? [site + 1] : [])])];
  const left = [...regions.keys()];
  if (global && left.length <= MOST_COMPARED) costs.push(mergeAmong(merging, () => left));
  return { ...setsOf(merging.parents), costs };
}
