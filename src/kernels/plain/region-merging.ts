import type { MergeList, RegionGraph } from '../types.js';

/** A copy of a region graph that can be merged in place. */
export interface LiveGraph extends RegionGraph {
  /** For each region, its pair with each neighbour. */
  readonly neighbours: Map<number, number>[];
}

export function liveCopyOf(graph: RegionGraph): LiveGraph {
  const neighbours = Array.from(graph.areas, () => new Map<number, number>());
  for (let pair = 0; pair < graph.lengths.length; pair++) {
    neighbours[graph.ends[2 * pair]].set(graph.ends[2 * pair + 1], pair);
    neighbours[graph.ends[2 * pair + 1]].set(graph.ends[2 * pair], pair);
  }
  const { bands, areas, sums, ends, lengths } = graph;
  return { ...structuredClone({ bands, areas, sums, ends, lengths }), neighbours };
}

/** Energy added per unit of boundary removed when a pair merges (Robinson et al., Eq. 6). */
export function mergeCost({ bands, areas, sums, ends, lengths }: RegionGraph, pair: number): number {
  const a = ends[2 * pair];
  const b = ends[2 * pair + 1];
  let squares = 0;
  for (let band = 0; band < bands; band++) {
    const gap = areas[b] * sums[a * bands + band] - areas[a] * sums[b * bands + band];
    squares += gap * gap;
  }
  return squares / (areas[a] * areas[b] * (areas[a] + areas[b]) * lengths[pair]);
}

/** A pair that ends gets the length 0. Of two with the same neighbour, that of `kept` takes both lengths. */
export function join({ bands, areas, sums, ends, lengths, neighbours }: LiveGraph, kept: number, gone: number): void {
  areas[kept] += areas[gone];
  for (let band = 0; band < bands; band++) sums[kept * bands + band] += sums[gone * bands + band];
  for (const [neighbour, pair] of neighbours[gone]) {
    neighbours[neighbour].delete(gone);
    const twin = neighbours[kept].get(neighbour);
    if (twin !== undefined) lengths[twin] += lengths[pair];
    if (twin !== undefined || neighbour === kept) {
      lengths[pair] = 0;
    } else {
      ends.set([kept, neighbour], 2 * pair);
      neighbours[kept].set(neighbour, pair);
      neighbours[neighbour].set(kept, pair);
    }
  }
  neighbours[gone].clear();
}

/** Algorithm 3: every pair is a candidate. A tournament over the pairs, in their order, gives ties to the lowest. */
export function mergeRegions(given: RegionGraph, lambda: number, out: MergeList): number {
  const graph = liveCopyOf(given);
  const leaves = 2 ** Math.ceil(Math.log2(graph.lengths.length + 1));
  const costs = new Float64Array(leaves).fill(Infinity);
  const winners = new Int32Array(2 * leaves);
  for (let node = 2 * leaves - 1; node > 0; node--) winners[node] = node < leaves ? winners[2 * node] : node - leaves;

  function price(pair: number): void {
    const cost = graph.lengths[pair] > 0 ? mergeCost(graph, pair) : Infinity;
    if (cost === costs[pair]) return;
    costs[pair] = cost;
    for (let node = (leaves + pair) >> 1; node > 0; node >>= 1) {
      winners[node] = winners[2 * node + Number(costs[winners[2 * node + 1]] < costs[winners[2 * node]])];
    }
  }

  for (let pair = 0; pair < graph.lengths.length; pair++) price(pair);
  let made = 0;
  while (made < out.costs.length && costs[winners[1]] <= Math.min(lambda, Number.MAX_VALUE)) {
    const pair = winners[1];
    const [kept, gone] = graph.ends.slice(2 * pair, 2 * pair + 2).sort();
    out.regions.set([kept, gone], 2 * made);
    out.costs[made++] = costs[pair];
    const changed = [...graph.neighbours[kept].values(), ...graph.neighbours[gone].values()];
    join(graph, kept, gone);
    for (const other of changed) price(other);
  }
  return made;
}
