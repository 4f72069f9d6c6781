// Starts for the local search of moves.ts, and two ways out of its local optima (Ikami, Yamasaki and
// Aizawa 2018, Secs. 3.2 and 4). The paper gives neither the highest power of the graph nor the size of the
// ensemble. Not built: its rivals, bound optimisation and ADMM.
import type { Matrix } from '../../kernels/types.js';
import { EdgeSums } from '../graph/edges.js';
import { smallestEigenpairs } from '../graph/eigensolver.js';
import { type Graph, graphOf, outerDegrees } from '../graph/graph.js';
import { kMeans, nearestCentres } from '../maths/k-means.js';
import { firstColumns, rowsOf } from '../maths/matrix.js';
import { nearestNeighbours } from '../maths/neighbours.js';
import { drawIndices, type Random } from '../maths/random.js';
import { argMax, indices, normalise } from '../maths/vector.js';
import type { Learning } from '../parameters.js';
import { Clusters, type Objective } from './moves.js';

const HIGHEST_POWER = 3;
/** No edge of the neighbour graph falls below e to minus this. */
const MOST_DECAY = 30;
const SPECTRAL = { spare: 8, rounds: 12, degree: 30, kMeansRounds: 20 };

export interface Clustering {
  readonly count: number;
  readonly objective: Objective;
  readonly start: 'greedy' | 'spectral' | 'random';
  readonly graduated: boolean;
  readonly ensemble: boolean;
  readonly runs: number;
}

/** exp(-d^2 / (s_i s_j)) to each point's nearest, where s is the distance to the last of them (Eq. 18). */
export function neighbourGraph(points: Matrix, neighbours: number): Graph {
  const { count, indices: nearest, squaredGaps } = nearestNeighbours(points, neighbours);
  const scaleOf = (point: number): number => Math.sqrt(squaredGaps[(point + 1) * count - 1]);
  const edges = new EdgeSums(points.rows);
  for (const [i, other] of nearest.entries()) {
    const point = Math.floor(i / count);
    // Identical points have no scale, and one that lies beside them must still have a degree.
    const spread = Math.max(scaleOf(point) * scaleOf(other), squaredGaps[i] / MOST_DECAY, Number.MIN_VALUE);
    edges.add(point, other, Math.exp(-squaredGaps[i] / spread) / 2);
  }
  return graphOf(points.rows, edges.list());
}

/** The graph of a symmetric matrix, of which `fill` adds each row to zeros. */
function graphOfRows(size: number, fill: (row: Float64Array, node: number) => void): Graph {
  const edges = { from: [] as number[], to: [] as number[], weights: [] as number[] };
  const row = new Float64Array(size);
  for (let node = 0; node < size; node++) {
    fill(row.fill(0), node);
    for (let other = 0; other <= node; other++) {
      if (row[other] === 0) continue;
      edges.from.push(node);
      edges.to.push(other);
      edges.weights.push(row[other]);
    }
  }
  return graphOf(size, edges);
}

/** The graph's powers, highest first (Eq. 16). */
function powersOf(graph: Graph): Graph[] {
  const withLoops = (own: Graph): ((node: number, use: (other: number, weight: number) => void) => void) => {
    const outer = outerDegrees(own);
    return (node, use) => {
      use(node, own.degrees[node] - outer[node]);
      for (let i = own.starts[node]; i < own.starts[node + 1]; i++) use(own.targets[i], own.weights[i]);
    };
  };
  const powers = [graph];
  while (powers.length < HIGHEST_POWER) {
    const [left, right] = [graph, powers[0]].map(withLoops);
    const multiply = (row: Float64Array, node: number): void =>
      left(node, (middle, weight) =>
        right(middle, (other, onward) => {
          row[other] += weight * onward;
        }),
      );
    powers.unshift(graphOfRows(graph.size, multiply));
  }
  return powers;
}

/**
 * The greedy incremental algorithm (Algorithm 2), which works on the micro average alone. Ties fall by a shuffle.
 * Departure: where it leaves a cluster empty, it starts again with a random node in each.
 */
function greedyStart(graph: Graph, options: Clustering, random: Random, seeds = 0): Int32Array {
  const { count, objective } = options;
  const clusters = new Clusters(graph, count, { ...objective, kind: 'micro' });
  const order = drawIndices(graph.size, graph.size, random);
  for (let placed = 0; placed < graph.size; placed++) {
    const { node, cluster } =
      placed < seeds ? { node: order[placed], cluster: placed } : clusters.bestMove(order.subarray(placed));
    clusters.move(node, cluster);
    order[order.indexOf(node, placed)] = order[placed];
    order[placed] = node;
    clusters.improve(order.subarray(0, placed + 1));
  }
  return seeds > 0 || new Set(clusters.labels).size === count
    ? clusters.labels
    : greedyStart(graph, options, random, count);
}

function spectralStart(graph: Graph, { count }: Clustering, random: Random): Int32Array {
  const points = firstColumns(smallestEigenpairs(graph, { ...SPECTRAL, count: count + SPECTRAL.spare }).vectors, count);
  for (const row of rowsOf(points)) normalise(row);
  return nearestCentres(points, kMeans(points, count, SPECTRAL.kMeansRounds, random).centres);
}

const STARTS = {
  greedy: greedyStart,
  spectral: spectralStart,
  random: ({ size }: Graph, { count }: Clustering, random: Random): Int32Array =>
    Int32Array.from(drawIndices(size, size, random), (place) => place % count),
};

/** The share of the runs in which each two nodes were together (Sec. 4.2). */
function coAssociation(runs: readonly Clusters[]): Graph {
  return graphOfRows(runs[0].labels.length, (row, node) => {
    for (const { labels } of runs) {
      for (let other = 0; other <= node; other++) if (labels[other] === labels[node]) row[other] += 1 / runs.length;
    }
  });
}

/** The best of all the runs and of their ensemble. */
export function clusterGraph(
  graph: Graph,
  options: Clustering,
  { random, progress }: Learning,
): { labels: Int32Array; value: number } {
  const nodes = indices(graph.size);
  const improved = (labels: Int32Array, own: Graph): Clusters =>
    new Clusters(own, options.count, options.objective, labels).improve(nodes);
  // Graduated optimisation (Algorithm 3): each level starts from the one before.
  const solve = (levels: readonly Graph[], start = STARTS[options.start]): Clusters => {
    const first = improved(start(levels[0], options, random), levels[0]);
    return levels.slice(1).reduce(({ labels }, level) => improved(labels, level), first);
  };
  const levels = options.graduated ? powersOf(graph) : [graph];
  const runs = indices(options.runs).map((run) => {
    progress('clusters', run / options.runs);
    return solve(levels);
  });
  if (options.ensemble && runs.length > 1) runs.push(solve([coAssociation(runs), graph], greedyStart));
  const { labels, value } = runs[argMax(runs.map((run) => run.value))];
  return { labels, value };
}
