// Normalized tree partitioning (Wang, Jia, Zhang, Quan and Hua, CVPR 2008). The graph is reduced to a
// spanning tree, where the best normalized cut is one edge (Theorem 1) and is found in linear time:
//
//   cut(v) = w / volume(subtree of v) + w / volume(the rest)        (Eqs. 4 and 8)
//
// Then the subtree with the best cut is split, again and again. The paper's minimum-entropy tree is
// the one of greatest affinity, since entropy only rises with distance, so we sort on affinity.
//
// Departures: on a reduced graph an edge's weight grows with the nodes that it joins, so the tree is
// built on weight over volume, and a node's loop counts toward its volume. Without loops the cuts
// are the paper's.

import { Heap } from '../../kernels/plain/heap.js';
import type { Edges } from '../graph/edges.js';
import { edgesOf, type Graph, graphOf, outerDegrees } from '../graph/graph.js';
import { compact, type Grouping, rootOf, separate, setsOf } from '../graph/grouping.js';
import { between } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { type Partitioner, regionCount } from './partitioner.js';

/** A smaller loop, as a share of its node's edges, is only the rounding of the degree. */
const LEAST_LOOP = 1e-9;

/** Kruskal's forest of the greatest `strengths`, and its trees. */
export function spanningForest(
  size: number,
  edges: Edges,
  strengths: readonly number[],
): { forest: Edges; trees: Grouping } {
  const parents = separate(size);
  const kept = strengths
    .map((_, e) => e)
    .sort((a, b) => strengths[b] - strengths[a])
    .filter((e) => {
      const a = rootOf(parents, edges.from[e]);
      const b = rootOf(parents, edges.to[e]);
      parents[a] = b;
      return a !== b;
    });
  const pick = (values: readonly number[]): number[] => kept.map((e) => values[e]);
  return {
    forest: { from: pick(edges.from), to: pick(edges.to), weights: pick(edges.weights) },
    trees: setsOf(parents),
  };
}

export interface TreeCut {
  readonly cost: number;
  /** The nodes on the side away from the root. */
  readonly leaving: readonly number[];
}

/** Algorithm 2, on the part of `forest` that has the same label as `root`. Its cost is Infinity for one node. */
export function bestTreeCut(forest: Graph, loops: Float64Array, labels: Int32Array, root: number): TreeCut {
  const { starts, targets, weights } = forest;
  const nodes = [root];
  const parents = [-1];
  const ups = [0];
  const volumes: number[] = [];
  for (let n = 0; n < nodes.length; n++) {
    volumes[n] = loops[nodes[n]];
    for (let i = starts[nodes[n]]; i < starts[nodes[n] + 1]; i++) {
      if (labels[targets[i]] !== labels[root]) continue;
      volumes[n] += weights[i];
      if (n > 0 && targets[i] === nodes[parents[n]]) continue;
      nodes.push(targets[i]);
      parents.push(n);
      ups.push(weights[i]);
    }
  }
  for (let n = nodes.length - 1; n > 0; n--) volumes[parents[n]] += volumes[n];
  let best = 0;
  let least = Infinity;
  for (let n = 1; n < nodes.length; n++) {
    const cost = ups[n] > 0 ? ups[n] / volumes[n] + ups[n] / Math.max(volumes[0] - volumes[n], ups[n]) : 0;
    if (cost < least) {
      best = n;
      least = cost;
    }
  }
  const inside = new Uint8Array(nodes.length);
  for (let n = 1; n < nodes.length; n++) inside[n] = n === best ? 1 : inside[parents[n]];
  return { cost: least, leaving: nodes.filter((_, n) => inside[n]) };
}

export const tree: Method<Partitioner> = defineMethod({
  name: 'tree',
  summary: 'normalized tree partitioning: exact cuts of a spanning tree, with no eigenvectors',
  options: {
    regions: regionCount,
    maxCut: between(0, 2)
      .default(0.01)
      .describe('The largest normalized cut of the tree that is made. Higher makes more regions.'),
  },
  create:
    ({ regions, maxCut }): Partitioner =>
    (graph) => {
      const edges = edgesOf(graph);
      const outer = outerDegrees(graph);
      const loops = graph.degrees.map((degree, node) => Math.max(0, degree - outer[node]));
      const reduced = loops.some((loop, node) => loop > LEAST_LOOP * outer[node]);
      const strengths = edges.weights.map((weight, e) =>
        reduced ? weight / Math.min(graph.degrees[edges.from[e]], graph.degrees[edges.to[e]]) : weight,
      );
      const { forest, trees } = spanningForest(graph.size, edges, strengths);
      const sparse = graphOf(graph.size, forest);
      const labels = trees.labels;
      const found: { root: number; cut: TreeCut }[] = [];
      const heap = new Heap();
      const examine = (root: number): void => {
        const cut = bestTreeCut(sparse, loops, labels, root);
        if (cut.cost < Infinity) heap.push(cut.cost, found.push({ root, cut }) - 1);
      };
      // The trees are numbered in order of their first nodes, which serve as roots.
      for (let node = 0, next = 0; node < graph.size; node++) {
        if (labels[node] !== next) continue;
        examine(node);
        next++;
      }
      const wantsMore = (count: number): boolean => (regions === undefined ? heap.least < maxCut : count < regions);
      for (let count = trees.count; heap.size > 0 && wantsMore(count); count++) {
        const { root, cut } = found[heap.pop()];
        for (const node of cut.leaving) labels[node] = count;
        examine(root);
        examine(cut.leaving[0]);
      }
      return compact(labels, graph.size);
    },
});
