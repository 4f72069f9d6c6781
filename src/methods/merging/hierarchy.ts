// The merges above the emitted level. Finished regions gather here until there are enough, and are
// then merged to the end: a long scene gets a forest, with a tree for each stretch of it.
import type { Joining } from '../segmenter/segmenter.js';
import type { Front, Union } from './front.js';
import { mergeByFullSchedule } from './full-lambda.js';
import { contract, emptyGraph, type RegionGraph } from './region-graph.js';

/** Regions are known by their ids here. */
export interface Gathered {
  readonly ids: number[];
  readonly areas: number[];
  readonly sums: number[];
  /** Two for each border. The second may not be finished, and may yet be united with another. */
  readonly ends: number[];
  readonly lengths: number[];
}

export const startGathering = (): Gathered => ({ ids: [], areas: [], sums: [], ends: [], lengths: [] });

export function gather(gathered: Gathered, { graph, ids }: Front, finished: Uint8Array): void {
  for (const [region, id] of ids.entries()) {
    if (!finished[region]) continue;
    gathered.ids.push(id);
    gathered.areas.push(graph.areas[region]);
    gathered.sums.push(...graph.sums.subarray(region * graph.bands, (region + 1) * graph.bands));
  }
  for (let pair = 0; pair < graph.lengths.length; pair++) {
    const [a, b] = [graph.ends[2 * pair], graph.ends[2 * pair + 1]];
    if (!finished[a] && !finished[b]) continue;
    gathered.ends.push(ids[a], ids[b]);
    gathered.lengths.push(graph.lengths[pair]);
  }
}

export function rename({ ends }: Gathered, unions: readonly Union[]): void {
  const names = new Map<number, number>();
  for (const { region, into } of [...unions].reverse()) names.set(region, names.get(into) ?? into);
  for (let i = 0; i < ends.length && names.size > 0; i++) ends[i] = names.get(ends[i]) ?? ends[i];
}

/** Each cost is the highest so far, which is the lambda from which a replay makes the merge. */
export function hierarchyOver(graph: RegionGraph, ids: ArrayLike<number>, lambda: number): Joining[] {
  const { regions, costs } = mergeByFullSchedule(graph, Infinity);
  let level = lambda;
  return Array.from(costs, (cost, i) => {
    level = Math.max(level, cost);
    return { region: ids[regions[2 * i + 1]], into: ids[regions[2 * i]], cost: level };
  });
}

export function hierarchyOf({ ids, areas, sums, ends, lengths }: Gathered, lambda: number): Joining[] {
  if (ids.length === 0) return [];
  const ordered = Float64Array.from(ids).sort();
  const ranks = new Map(Array.from(ordered, (id, rank) => [id, rank]));
  const places = new Map(ids.map((id, place) => [id, place]));
  // One more region stands for all that are not finished, and is left out.
  const graph = emptyGraph(sums.length / ids.length, ids.length + 1, lengths.length);
  graph.areas.set(areas);
  graph.sums.set(sums);
  graph.ends.set(ends.map((id) => places.get(id) ?? ids.length));
  graph.lengths.set(lengths);
  const labels = Int32Array.from([...ids, 0], (id) => ranks.get(id) ?? -1);
  return hierarchyOver(contract(graph, { labels, count: ids.length }), ordered, lambda);
}
