// Spectral graph reduction (Galasso, Keuper, Brox and Schiele, CVPR 2014): merging nodes so that the
// small graph poses the same problem as the large one.
//
//   NCut (Eq. 4)                 w_IJ = sum of w_ij, loops kept, so that vol(I) = sum of d_i
//   spectral clustering (Eq. 9)  the same edges, with d_I = vol(I) / |I| (Eq. 14)
//
// The second differs from the first only in its degrees, so it is made from the first. That also
// keeps it exact over repeated reductions, which Eq. 9 applied again and again is not.
import { EdgeSums, type Edges } from './edges.js';
import { type Graph, graphOf } from './graph.js';
import { type Grouping, totalsOf } from './grouping.js';

export const REDUCTIONS = ['ncut', 'spectral'] as const;
export type Reduction = (typeof REDUCTIONS)[number];

/** Eq. 4. Nodes with a negative label are dropped, and their neighbours keep their degrees. */
export function reduceGraph({ size, starts, targets, weights, degrees }: Graph, groups: Grouping): Graph {
  const { labels, count } = groups;
  const edges = new EdgeSums(count, targets.length >> 1);
  for (let node = 0; node < size; node++) {
    for (let i = starts[node]; i < starts[node + 1]; i++) {
      const other = labels[targets[i]];
      if (other >= 0 && other < labels[node]) edges.add(labels[node], other, weights[i]);
    }
  }
  return { ...graphOf(count, edges.list()), degrees: totalsOf(groups, degrees) };
}

/** From an NCut reduction to Eq. 9. `sizes` counts the first graph's nodes in each of this one's. */
export function densityNormalised(graph: Graph, sizes: ArrayLike<number>): Graph {
  return { ...graph, degrees: graph.degrees.map((volume, node) => volume / sizes[node]) };
}

/**
 * An NCut reduction in the form that `reduction` asks for. Degrees are scaled back to the same
 * total, which changes no eigenvector and lets one threshold on cut over volume serve both.
 */
export function balanced(graph: Graph, sizes: ArrayLike<number>, reduction: Reduction): Graph {
  if (reduction === 'ncut') return graph;
  const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);
  const { degrees } = densityNormalised(graph, sizes);
  const scale = total(graph.degrees) / total(degrees);
  return { ...graph, degrees: degrees.map((degree) => degree * scale) };
}

/**
 * Eq. 41: affinities between coarse superpixels, weighted as if each were a clique of its `sizes`
 * finer ones. `densityNormalised` then gives Eq. 46. Each edge adds its share to two loops, so edges
 * may come in any number of batches. A given loop stands for an edge to a copy of its node.
 */
export function reweight({ from, to, weights }: Edges, sizes: ArrayLike<number>): Edges {
  const out = {
    from: [...from],
    to: [...to],
    weights: weights.map((weight, e) => sizes[from[e]] * sizes[to[e]] * weight),
  };
  const sums = new Float64Array(sizes.length);
  for (let e = 0; e < from.length; e++) {
    sums[from[e]] += weights[e];
    if (from[e] !== to[e]) sums[to[e]] += weights[e];
  }
  for (let node = 0; node < sums.length; node++) {
    out.from.push(node);
    out.to.push(node);
    out.weights.push(sizes[node] * (sizes[node] - 1) * sums[node]);
  }
  return out;
}
