import type { BorderList, Graph } from '../../kernels/types.js';
import { type Edges, edgesFor } from './edges.js';

export type { Graph };

/** An edge from a node to itself adds to its degree once. No other edge may repeat. */
export function graphOf(size: number, { from, to, weights: given }: Edges | BorderList): Graph {
  const starts = new Int32Array(size + 1);
  for (let e = 0; e < from.length; e++) {
    if (from[e] === to[e]) continue;
    starts[from[e] + 1]++;
    starts[to[e] + 1]++;
  }
  for (let i = 0; i < size; i++) starts[i + 1] += starts[i];
  const filled = starts.slice();
  const targets = new Int32Array(starts[size]);
  const weights = new Float64Array(starts[size]);
  const degrees = new Float64Array(size);
  for (let e = 0; e < from.length; e++) {
    degrees[from[e]] += given[e];
    if (from[e] === to[e]) continue;
    degrees[to[e]] += given[e];
    targets[filled[from[e]]] = to[e];
    weights[filled[from[e]]++] = given[e];
    targets[filled[to[e]]] = from[e];
    weights[filled[to[e]]++] = given[e];
  }
  return { size, starts, targets, weights, degrees };
}

/** The edges between different nodes. */
export function edgesOf({ size, starts, targets, weights }: Graph): { [Key in keyof Edges]: number[] } {
  let count = 0;
  for (let node = 0; node < size; node++) {
    for (let i = starts[node]; i < starts[node + 1]; i++) count += Number(targets[i] <= node);
  }
  const edges = edgesFor(count);
  for (let node = 0, e = 0; node < size; node++) {
    for (let i = starts[node]; i < starts[node + 1]; i++) {
      if (targets[i] > node) continue;
      edges.from[e] = node;
      edges.to[e] = targets[i];
      edges.weights[e++] = weights[i];
    }
  }
  return edges;
}

/** Each node's degree without its loop. */
export function outerDegrees({ size, starts, weights }: Omit<Graph, 'degrees'>): Float64Array {
  const outer = new Float64Array(size);
  for (let node = 0; node < size; node++) {
    for (let i = starts[node]; i < starts[node + 1]; i++) outer[node] += weights[i];
  }
  return outer;
}
