// Spectral clustering (Shi and Malik 2000): the Laplacian's smallest eigenvectors place the nodes, and
// regions are cut along the direction in which they spread most, where the normalized cut is least.
//
// Departure: Galasso et al. 2014 run k-means on the eigenvectors, which takes about one eigenvector a
// region. A frame has too many regions for that to run live. So, like theirs, this starts from the
// last frame's regions, but it then moves nodes, splits and merges by the cut itself.

import { kernels } from '../../kernels/load.js';
import type { Matrix } from '../../kernels/types.js';
import { smallestEigenpairs } from '../graph/eigensolver.js';
import type { Graph } from '../graph/graph.js';
import { type Grouping, lookUp, membersOf } from '../graph/grouping.js';
import { reduceGraph } from '../graph/reduction.js';
import { sureGroups } from '../graph/sure-groups.js';
import { asRow, pickRows, scaled } from '../maths/matrix.js';
import { indices } from '../maths/vector.js';
import { between, whole } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { bestSplit, mergeRegions, moveNodes, type Split } from './normalized-cut.js';
import { type Partition, type Partitioner, regionCount } from './partitioner.js';

const COLD = { rounds: 12, degree: 60 };
const WARM = { rounds: 1, degree: 20 };
const MOST_COLD_NODES = 1000;
/** A split must cost this much less than the merge that would undo it, or regions would flicker. */
const HYSTERESIS = 0.55;
/** Added to each eigenvalue, since the first is 0 and all may be: a `share` of the largest, and a `least`. */
const EIGENVALUE_FLOOR = { share: 0.01, least: 1e-12 };
/** On the way to a fixed count, a round splits at most this share of the regions. */
const SPLIT_SHARE = 1 / 4;

/** The nodes in order along their principal axis, weighted by degree. */
function alongMainAxis(nodes: readonly number[], vectors: Matrix, degrees: Float64Array): number[] {
  const places = new Float64Array(nodes.length);
  kernels().alongMainAxis(vectors, degrees, new Int32Array(nodes), places);
  const order = indices(nodes.length).sort((a, b) => places[a] - places[b]);
  for (let n = 0; n < order.length; n++) order[n] = nodes[order[n]];
  return order;
}

/** Makes those of the regions' best splits that `wanted` takes, cheapest first. */
function splitRegions(
  graph: Graph,
  regions: Grouping,
  vectors: Matrix,
  wanted: (splits: Split[]) => Split[],
): Grouping {
  const taken = new Uint8Array(graph.size);
  const splits = membersOf(regions)
    .filter((nodes) => nodes.length > 1)
    .map((nodes) => bestSplit(graph, regions.labels, alongMainAxis(nodes, vectors, graph.degrees), taken))
    .filter(({ cost }) => cost < Infinity);
  const labels = regions.labels.slice();
  let { count } = regions;
  for (const { leaving } of wanted(splits.sort((a, b) => a.cost - b.cost))) {
    for (const node of leaving) labels[node] = count;
    count++;
  }
  return { labels, count };
}

interface Options {
  readonly regions?: number;
  readonly maxCut: number;
  readonly eigenvectors: number;
}

/** A few eigenvectors can't tell apart many frames' superpixels, so a large graph starts from its reduction's answer. */
function startFromReduction(graph: Graph, options: Options): Partition | undefined {
  const budget = Math.max(MOST_COLD_NODES, 2 * (options.regions ?? 0));
  const groups = graph.size > budget ? sureGroups(graph, new Int32Array(graph.size), budget) : undefined;
  if (!groups || groups.count > budget) return undefined;
  const { labels, count, vectors } = cluster(reduceGraph(graph, groups), undefined, options);
  return { labels: lookUp(groups.labels, labels), count, vectors: vectors && pickRows(vectors, groups.labels) };
}

function cluster(
  graph: Graph,
  start: Partition | undefined,
  { regions: fixed, maxCut, eigenvectors }: Options,
): Partition {
  const effort = start?.vectors ? WARM : COLD;
  const { values, vectors } = smallestEigenpairs(graph, { count: eigenvectors, start: start?.vectors, ...effort });
  // As in a random walk, the smoothest vectors count most.
  const floor = EIGENVALUE_FLOOR.share * values[values.length - 1];
  const weights = values.map((value) => 1 / Math.sqrt(value + floor + EIGENVALUE_FLOOR.least));
  const places = scaled(vectors, asRow(new Float32Array(weights)));

  let regions: Grouping = start ? moveNodes(graph, start) : { labels: new Int32Array(graph.size), count: 1 };
  const worthwhile = (splits: Split[]): Split[] =>
    fixed === undefined
      ? splits.filter(({ cost }) => cost < (start ? HYSTERESIS : 1) * maxCut)
      : splits.slice(0, Math.max(0, Math.min(fixed - regions.count, Math.ceil(regions.count * SPLIT_SHARE))));
  for (;;) {
    const split = splitRegions(graph, regions, places, worthwhile);
    if (split.count === regions.count) break;
    regions = moveNodes(graph, split);
    if (start && fixed === undefined) break;
  }
  regions = mergeRegions(graph, regions, (saving, count) => (fixed === undefined ? saving > maxCut : count > fixed));
  return { ...regions, vectors };
}

export const spectral: Method<Partitioner> = defineMethod({
  name: 'spectral',
  summary: "spectral clustering on a sparse eigensolver, started from the last frame's answer",
  options: {
    regions: regionCount,
    maxCut: between(0, 2)
      .default(0.1)
      .describe('The most that one more region may add to the normalized cut. Higher makes more.'),
    eigenvectors: whole(2, 256).default(16).describe('How many place the nodes.'),
  },
  create:
    (options): Partitioner =>
    (graph, start) =>
      cluster(graph, start ?? startFromReduction(graph, options), options),
});
