// l0 Cut Pursuit (Landrieu and Obozinski 2017, Sec. 3). It lowers
//
//   Q = sum a_i |mean of i's region - y_i|^2 + lambda * the weight of the edges between regions
//
// by splitting every region in two with a minimum cut, and then merging neighbours or redrawing their border.
// It finds a local optimum only. The paper has one band; here there may be several.
import { agglomerate, groupsAfter } from '../graph/agglomerate.js';
import { connectedParts, labelsOfParts } from '../graph/components.js';
import { edgesOf } from '../graph/graph.js';
import { compact, type Grouping, lookUp } from '../graph/grouping.js';
import { minCut, type Network, networkOf } from '../graph/min-cut.js';
import { reduceGraph } from '../graph/reduction.js';
import { type GroupSums, joinSums, meansOf, type Signal, squaredGapOfMeans, sumsOver } from '../graph/signal.js';
import { twoMeans } from './two-means.js';

export const BACKWARD_STEPS = ['merge', 'resplit', 'none'] as const;

export interface Pursuit {
  readonly lambda: number;
  /** The paper's CPm, CPs and CPf. Here CPs also makes CPm's merges. */
  readonly backward: (typeof BACKWARD_STEPS)[number];
  /** It stops when a round lowers Q by less than this share. */
  readonly tolerance: number;
}

export interface Pieces extends Grouping {
  /** Q after each round. */
  readonly energies: readonly number[];
}

const ALTERNATIONS = 2;
const MOST_ROUNDS = 30;
/** As a share of lambda. A split that gains less could be merged again, for ever. */
const LEAST_GAIN = 1e-9;

/** A sum of squares less this, over all groups, is their squared error. */
function explained({ bands, areas, sums }: GroupSums, group: number): number {
  let squares = 0;
  for (let d = group * bands; d < (group + 1) * bands; d++) squares += sums[d] * sums[d];
  return squares / areas[group];
}

/** For each node, its error under the second of its group's two means less that under the first. */
function costsOf({ areas, values: matrix }: Signal, { labels }: Grouping, means: Float64Array): Float64Array {
  const { values, columns: bands } = matrix;
  const costs = new Float64Array(labels.length);
  for (let node = 0; node < labels.length; node++) {
    const first = 2 * labels[node] * bands;
    if (first < 0) continue;
    for (let d = 0; d < bands; d++) {
      const lower = means[first + d];
      const upper = means[first + bands + d];
      costs[node] += areas[node] * (upper - lower) * (upper + lower - 2 * values[node * bands + d]);
    }
  }
  return costs;
}

/** Fits two means to each group's sides and cuts again, so many times. A group that ends on one side is closed. */
function alternate(
  signal: Signal,
  network: Network,
  open: Grouping,
  start: Uint8Array,
  lambda: number,
  times: number,
): Uint8Array {
  const halves = { labels: new Int32Array(network.size), count: 2 * open.count };
  const labels = open.labels.slice();
  let sides = start;
  for (let time = 0; time < times; time++) {
    for (let node = 0; node < labels.length; node++) halves.labels[node] = 2 * labels[node] + sides[node];
    const sums = sumsOver(signal, halves);
    for (let node = 0; node < labels.length; node++) {
      if (labels[node] >= 0 && sums.areas[halves.labels[node] ^ 1] === 0) labels[node] = -1;
    }
    const groups = { labels, count: open.count };
    sides = minCut(network, costsOf(signal, groups, meansOf(sums)), lambda, groups);
  }
  return sides;
}

/** Subroutine 2, on the regions that are not `saturated`. Splits that do not lower Q are taken back. */
function split(signal: Signal, network: Network, regions: Grouping, saturated: Uint8Array, lambda: number): Grouping {
  const { graph } = signal;
  const table = Int32Array.from(saturated, (is, region) => (is ? -1 : region));
  const open = { labels: lookUp(regions.labels, table), count: regions.count };
  const sides = alternate(signal, network, open, twoMeans(signal, open), lambda, ALTERNATIONS);
  const parts = connectedParts(graph, regions.labels, sides);
  const parents = labelsOfParts(parts, regions.labels);
  const [before, after] = [sumsOver(signal, regions), sumsOver(signal, parts)];
  const gains = new Float64Array(regions.count).map((_, region) => -explained(before, region));
  for (const [part, region] of parents.entries()) gains[region] += explained(after, part);
  const { starts, targets, weights } = graph;
  for (let node = 0; node < graph.size; node++) {
    if (!sides[node]) continue;
    for (let i = starts[node]; i < starts[node + 1]; i++) {
      if (!sides[targets[i]] && open.labels[targets[i]] === open.labels[node])
        gains[open.labels[node]] -= lambda * weights[i];
    }
  }
  const kept = parents.map((region, part) => (gains[region] > LEAST_GAIN * lambda ? regions.count + part : region));
  const groups = compact(kept, regions.count + parts.count);
  return { labels: lookUp(parts.labels, groups.labels), count: groups.count };
}

/** Subroutine 3: the merge that lowers Q most, until none does. It also gives Q, less the sum of all squares. */
function merge(signal: Signal, regions: Grouping, { lambda, backward }: Pursuit): Grouping & { energy: number } {
  const edges = edgesOf(reduceGraph(signal.graph, regions));
  const totals = sumsOver(signal, regions);
  const { areas } = totals;
  let energy = edges.weights.reduce((total, weight) => total + lambda * weight, 0);
  for (let region = 0; region < regions.count; region++) energy -= explained(totals, region);
  const merges = agglomerate(
    regions.count,
    edges,
    {
      cost(a, b, edge): number {
        return (
          (squaredGapOfMeans(totals, a, b) * areas[a] * areas[b]) / (areas[a] + areas[b]) - lambda * edges.weights[edge]
        );
      },
      joinNodes: (into, from) => joinSums(totals, into, from),
      joinEdges(into, from): void {
        edges.weights[into] += edges.weights[from];
      },
    },
    (cost) => cost < 0 && backward !== 'none',
  );
  const { labels, count } = groupsAfter(regions.count, merges);
  return {
    labels: lookUp(regions.labels, labels),
    count,
    energy: merges.reduce((total, { cost }) => total + cost, energy),
  };
}

/** A region with more neighbours than this has only its longest borders redrawn in one round. */
const MOST_MATCHINGS = 12;

/** Subroutine 4: each pair of neighbours shares out its nodes anew. Pairs with no region in common are cut at once. */
function resplit(signal: Signal, network: Network, regions: Grouping, lambda: number): Grouping {
  const { from, to, weights } = edgesOf(reduceGraph(signal.graph, regions));
  const labels = regions.labels.slice();
  let waiting = weights.map((_, edge) => edge).sort((a, b) => weights[b] - weights[a]);
  for (let matching = 0; matching < MOST_MATCHINGS && waiting.length > 0; matching++) {
    const pairOf = new Int32Array(regions.count).fill(-1);
    const pairs: number[] = [];
    waiting = waiting.filter((edge) => {
      if (pairOf[from[edge]] >= 0 || pairOf[to[edge]] >= 0) return true;
      pairOf[from[edge]] = pairs.length;
      pairOf[to[edge]] = pairs.length;
      pairs.push(edge);
      return false;
    });
    const open = { labels: lookUp(labels, pairOf), count: pairs.length };
    const present = new Uint8Array(2 * pairs.length);
    const start = new Uint8Array(labels.length);
    for (let node = 0; node < labels.length; node++) {
      if (open.labels[node] < 0) continue;
      start[node] = Number(labels[node] === to[pairs[open.labels[node]]]);
      present[2 * open.labels[node] + start[node]] = 1;
    }
    const sides = alternate(signal, network, open, start, lambda, 1);
    for (let node = 0; node < labels.length; node++) {
      const pair = open.labels[node];
      if (pair >= 0 && present[2 * pair] && present[2 * pair + 1])
        labels[node] = (sides[node] ? to : from)[pairs[pair]];
    }
  }
  return connectedParts(signal.graph, labels);
}

/** 1 for each region of `now` that was a region of `before`. A round has tried to split it, in vain. */
function unchanged(before: Grouping, now: Grouping): Uint8Array {
  const [olds, news] = [labelsOfParts(now, before.labels), labelsOfParts(before, now.labels)];
  const same = new Uint8Array(now.count).fill(1);
  for (let node = 0; node < now.labels.length; node++) {
    const own = now.labels[node];
    const old = before.labels[node];
    if (olds[own] !== old || news[old] !== own) same[own] = same[news[old]] = 0;
  }
  return same;
}

/** Algorithms 5 and 6. `start` may be any partition: that of a larger lambda, or of the frame before. */
export function minimalPartition(signal: Signal, pursuit: Pursuit, start?: Grouping): Pieces {
  const { graph, areas, values } = signal;
  const network = networkOf(graph);
  let squares = 0;
  for (let i = 0; i < values.values.length; i++) squares += areas[(i / values.columns) | 0] * values.values[i] ** 2;
  let regions = connectedParts(graph, start?.labels ?? new Int32Array(graph.size));
  let saturated: Uint8Array = new Uint8Array(regions.count);
  const energies: number[] = [];
  for (;;) {
    const parts = split(signal, network, regions, saturated, pursuit.lambda);
    const redrawn =
      pursuit.backward === 'resplit' ? resplit(signal, network, merge(signal, parts, pursuit), pursuit.lambda) : parts;
    const { energy, ...next } = merge(signal, redrawn, pursuit);
    const gain = (energies.at(-1) ?? Infinity) - (squares + energy);
    energies.push(squares + energy);
    saturated = unchanged(regions, next);
    regions = next;
    const settled = saturated.every(Boolean) || gain <= pursuit.tolerance * (squares + energy);
    if (settled || energies.length === MOST_ROUNDS) return { ...regions, energies };
  }
}
