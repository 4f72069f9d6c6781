// A target is a region too, and must not be its own clutter. So a region that could be one is tested
// against its host: the darkest of the much larger regions that lie along a good part of it.
import { separate } from '../graph/grouping.js';
import type { RegionGraph } from '../merging/region-graph.js';

/** Fewer pixels than this say too little about the tail of their clutter. */
const LEAST_CLUTTER = 1024;
const LARGER_BY = 3;
/** Of the border with larger regions. */
const LEAST_SHARE = 0.25;

function brightnessOf({ bands, areas, sums }: RegionGraph, region: number): number {
  let sum = 0;
  for (let band = 0; band < bands; band++) sum += sums[region * bands + band];
  return sum / bands / areas[region];
}

/** Each region's host, or itself. No region of more than `mostArea` pixels has one. */
export function hostsOf(graph: RegionGraph, mostArea: number): Int32Array {
  const { areas, ends, lengths } = graph;
  const larger = (a: number, b: number): number => areas[b] - areas[a] || a - b;
  const outer = Array.from(areas, (): number[] => []);
  for (let pair = 0; pair < lengths.length; pair++) {
    outer[ends[2 * pair + Number(larger(ends[2 * pair], ends[2 * pair + 1]) < 0)]].push(pair);
  }
  const hosts = separate(areas.length);
  for (const region of separate(areas.length).sort(larger)) {
    if (areas[region] > mostArea) continue;
    const small = areas[region] < LEAST_CLUTTER;
    const borders = new Map<number, number>();
    let total = 0;
    let best = region;
    for (const pair of outer[region]) {
      const host = hosts[ends[2 * pair] ^ ends[2 * pair + 1] ^ region];
      total += lengths[pair];
      if (!small && areas[host] < LARGER_BY * areas[region]) continue;
      borders.set(host, (borders.get(host) ?? 0) + lengths[pair]);
      if ((borders.get(host) ?? 0) > (borders.get(best) ?? 0)) best = host;
    }
    const along = [...borders.keys()].filter((host) => (borders.get(host) ?? 0) >= LEAST_SHARE * total);
    along.sort((a, b) => brightnessOf(graph, a) - brightnessOf(graph, b));
    // What lies between darker and brighter ground is their edge, and no target.
    const brighter = along.find((host) => brightnessOf(graph, host) > brightnessOf(graph, region));
    if (small) hosts[region] = brighter ?? along[0] ?? best;
    else if (brighter === undefined) hosts[region] = along[0] ?? region;
  }
  return hosts;
}
