// What carries one partition over to the next: a start for the partitioner, and the regions' ids.
import type { Matrix } from '../../kernels/types.js';
import { EdgeSums } from '../graph/edges.js';
import type { Graph } from '../graph/graph.js';
import { compact, type Grouping, totalsOf } from '../graph/grouping.js';
import { zeros } from '../maths/matrix.js';
import type { Partition } from '../partition/partitioner.js';

/** An id passes on only between regions that are mostly each other, or it could slide off its object. */
const LEAST_SHARED = 0.6;

function extendVectors({ size, starts, targets, weights }: Graph, known: Matrix): Matrix {
  const { columns } = known;
  const vectors = zeros(size, columns);
  const { values } = vectors;
  values.set(known.values);
  for (let node = known.rows; node < size; node++) {
    let total = 0;
    for (let i = starts[node]; i < starts[node + 1]; i++) {
      if (targets[i] > node) continue;
      total += weights[i];
      for (let d = 0; d < columns; d++) values[node * columns + d] += weights[i] * values[targets[i] * columns + d];
    }
    for (let d = 0; d < columns; d++) values[node * columns + d] /= total || 1;
  }
  return vectors;
}

/** The partition of a graph's first nodes, with each later node in the region that it is linked to most. */
export function extendPartition(graph: Graph, known: Partition): Partition {
  const { size, starts, targets, weights } = graph;
  const labels = new Int32Array(size);
  labels.set(known.labels);
  const links = new Float64Array(known.count);
  for (let node = known.labels.length; node < size; node++) {
    let best = 0;
    for (let i = starts[node]; i < starts[node + 1]; i++) {
      if (targets[i] > node) continue;
      links[labels[targets[i]]] += weights[i];
      if (links[labels[targets[i]]] > links[best]) best = labels[targets[i]];
    }
    labels[node] = best;
    links.fill(0);
  }
  return { ...compact(labels, known.count), vectors: known.vectors && extendVectors(graph, known.vectors) };
}

/** For each new region, the old one whose id it takes, or -1. `before` labels the graph's first nodes. */
export function matchRegions(before: Grouping, after: Grouping, volumes: Float64Array): Int32Array {
  const shared = new EdgeSums(before.count + after.count);
  for (let node = 0; node < before.labels.length; node++) {
    shared.add(before.count + after.labels[node], before.labels[node], volumes[node]);
  }
  const olds = totalsOf(before, volumes);
  const news = totalsOf({ labels: after.labels.subarray(0, before.labels.length), count: after.count }, volumes);
  const matches = new Int32Array(after.count).fill(-1);
  const { from, to, weights } = shared.list();
  for (const [e, volume] of weights.entries()) {
    const region = from[e] - before.count;
    if (volume >= LEAST_SHARED * Math.max(olds[to[e]], news[region])) matches[region] = to[e];
  }
  return matches;
}
