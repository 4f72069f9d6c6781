// Local search on the normalized cut with a reward for each region:
//
//   cost = sum over regions of (cut / volume - reward)
//
// Relaxed, this keeps the eigenvectors whose eigenvalue is below the reward. So the count needs no
// setting, and the search can start from the last frame's regions and change only what pays.
import { kernels } from '../../kernels/load.js';
import { agglomerate, groupsAfter } from '../graph/agglomerate.js';
import { edgesOf, type Graph, outerDegrees } from '../graph/graph.js';
import { compact, type Grouping, lookUp } from '../graph/grouping.js';
import { reduceGraph } from '../graph/reduction.js';

const MOVE_PASSES = 4;
/** A part with less of its region's volume is only rounding. */
const LEAST_SHARE = 1e-9;

/** Moves single nodes to a neighbouring region while that lowers the cut. No region is emptied. */
export function moveNodes(graph: Graph, { labels, count }: Grouping): Grouping {
  const moved = { labels: labels.slice(), count };
  kernels().moveNodes(graph, moved, MOVE_PASSES);
  return moved;
}

/** Joins neighbouring regions, those that save the most cut first, while `wanted` says. */
export function mergeRegions(
  graph: Graph,
  regions: Grouping,
  wanted: (saving: number, count: number) => boolean,
): Grouping {
  const reduced = reduceGraph(graph, regions);
  const edges = edgesOf(reduced);
  const cuts = outerDegrees(reduced);
  const volumes = reduced.degrees;
  const merges = agglomerate(
    reduced.size,
    edges,
    {
      cost(a, b, edge): number {
        return (
          (cuts[a] + cuts[b] - 2 * edges.weights[edge]) / (volumes[a] + volumes[b]) -
          cuts[a] / volumes[a] -
          cuts[b] / volumes[b]
        );
      },
      joinNodes(into, from, edge): void {
        cuts[into] += cuts[from] - 2 * edges.weights[edge];
        volumes[into] += volumes[from];
      },
      joinEdges(into, from): void {
        edges.weights[into] += edges.weights[from];
      },
    },
    (cost, count) => wanted(-cost, count),
  );
  return compact(lookUp(regions.labels, groupsAfter(reduced.size, merges).labels), reduced.size);
}

export interface Split {
  /** How much it adds to the normalized cut. */
  readonly cost: number;
  readonly leaving: readonly number[];
}

/** The best place to cut a region in two, when its nodes are taken in this order. */
export function bestSplit(graph: Graph, labels: Int32Array, order: readonly number[], taken: Uint8Array): Split {
  const { starts, targets, weights, degrees } = graph;
  const region = labels[order[0]];
  let cut = 0;
  let volume = 0;
  for (const node of order) {
    volume += degrees[node];
    for (let i = starts[node]; i < starts[node + 1]; i++) if (labels[targets[i]] !== region) cut += weights[i];
  }
  let outward = 0;
  let inward = 0;
  let part = 0;
  let least = Infinity;
  let length = 0;
  for (let n = 0; n + 1 < order.length; n++) {
    const node = order[n];
    for (let i = starts[node]; i < starts[node + 1]; i++) {
      if (labels[targets[i]] !== region) outward += weights[i];
      else inward += taken[targets[i]] ? -weights[i] : weights[i];
    }
    taken[node] = 1;
    part += degrees[node];
    const cost = (outward + inward) / part + (cut - outward + inward) / (volume - part) - cut / volume;
    if (cost < least && volume - part > LEAST_SHARE * volume) {
      least = cost;
      length = n + 1;
    }
  }
  for (const node of order) taken[node] = 0;
  return { cost: least, leaving: order.slice(0, length) };
}
