// Clustering by moving one node at a time (Ikami, Yamasaki and Aizawa 2018). With G_j the affinity within
// cluster j, each pair counted both ways, and n_j its size, the objectives to maximise are
//
//   micro       sum G_j / sum n_j^p              (Eq. 7)
//   macro       sum G_j / n_j
//   normalized  sum G_j / (the sum of its degrees)
//   balanced    sum G_j - lambda n_j^2           (Eq. 2)
//
// G, and each node's affinity H to each cluster, are kept, so a move's value takes a few operations
// (Eqs. 12-15, here with the diagonal that they leave out).
import { type Graph, outerDegrees } from '../graph/graph.js';
import { sum } from '../maths/vector.js';

export const OBJECTIVES = ['micro', 'macro', 'normalized', 'balanced'] as const;

export interface Objective {
  readonly kind: (typeof OBJECTIVES)[number];
  /** p. Higher makes the clusters more equal in size. */
  readonly power: number;
}

/** lambda, as a share of the mean affinity. */
const BALANCE = 0.8;
/** As a share of the objective. Without it, rounding could make moves go round in a circle. */
const LEAST_GAIN = 1e-12;

export interface Move {
  node: number;
  cluster: number;
  value: number;
}

/** A clustering that may leave nodes out, with the label -1. */
export class Clusters {
  readonly labels: Int32Array;
  private readonly within: Float64Array;
  private readonly sizes: Int32Array;
  private readonly volumes: Float64Array;
  private readonly affinities: Float64Array;
  private readonly loops: Float64Array;
  /** What a cluster of each size adds to the denominator. */
  private readonly costs: Float64Array;
  private readonly lambda: number;

  constructor(
    private readonly graph: Graph,
    private readonly count: number,
    private readonly objective: Objective,
    labels?: Int32Array,
  ) {
    this.labels = new Int32Array(graph.size).fill(-1);
    this.within = new Float64Array(count);
    this.sizes = new Int32Array(count);
    this.volumes = new Float64Array(count);
    this.affinities = new Float64Array(graph.size * count);
    this.loops = outerDegrees(graph).map((outer, node) => graph.degrees[node] - outer);
    this.costs = new Float64Array(graph.size + 2).map((_, size) =>
      objective.kind === 'micro' ? size ** objective.power : 1 / count,
    );
    this.lambda = (BALANCE * sum(graph.degrees)) / graph.size ** 2;
    for (const [node, label] of labels?.entries() ?? []) this.move(node, label);
  }

  private term(within: number, size: number, volume: number): number {
    const { kind } = this.objective;
    if (kind === 'micro') return within;
    if (kind === 'balanced') return within - this.lambda * size * size;
    return size > 0 ? within / ((kind === 'macro' ? size : volume) || 1) : 0;
  }

  private termOf(cluster: number): number {
    return this.term(this.within[cluster], this.sizes[cluster], this.volumes[cluster]);
  }

  private totals(): [number, number] {
    return [
      sum(this.within.map((_, cluster) => this.termOf(cluster))),
      sum(Array.from(this.sizes, (size) => this.costs[size])),
    ];
  }

  get value(): number {
    const [numerator, denominator] = this.totals();
    return numerator / (denominator || 1);
  }

  private change(node: number, cluster: number, sign: number): void {
    const { starts, targets, weights, degrees } = this.graph;
    this.within[cluster] += sign * (2 * this.affinities[node * this.count + cluster] + this.loops[node]);
    this.sizes[cluster] += sign;
    this.volumes[cluster] += sign * degrees[node];
    for (let i = starts[node]; i < starts[node + 1]; i++)
      this.affinities[targets[i] * this.count + cluster] += sign * weights[i];
  }

  move(node: number, cluster: number): void {
    if (this.labels[node] >= 0) this.change(node, this.labels[node], -1);
    this.change(node, cluster, 1);
    this.labels[node] = cluster;
  }

  /** The best move of one of `nodes`, of which the first wins a tie. No move empties a cluster. */
  bestMove(nodes: ArrayLike<number>): Move {
    const { count, within, sizes, volumes, affinities, costs, loops, labels } = this;
    const [numerator, denominator] = this.totals();
    const terms = within.map((_, cluster) => this.termOf(cluster));
    const growth = Float64Array.from(sizes, (size) => costs[size + 1] - costs[size]);
    const micro = this.objective.kind === 'micro';
    const best = { node: -1, cluster: -1, value: -Infinity };
    for (let i = 0; i < nodes.length; i++) {
      const node = nodes[i];
      const own = labels[node];
      if (own >= 0 && sizes[own] === 1) continue;
      const degree = this.graph.degrees[node];
      let top = numerator;
      let bottom = denominator;
      if (own >= 0) {
        const left = within[own] - 2 * affinities[node * count + own] - loops[node];
        top += this.term(left, sizes[own] - 1, volumes[own] - degree) - terms[own];
        bottom += costs[sizes[own] - 1] - costs[sizes[own]];
      }
      for (let cluster = 0; cluster < count; cluster++) {
        const added = 2 * affinities[node * count + cluster] + loops[node];
        const gain = micro
          ? added
          : this.term(within[cluster] + added, sizes[cluster] + 1, volumes[cluster] + degree) - terms[cluster];
        if (top + gain > best.value * (bottom + growth[cluster]) && cluster !== own) {
          best.node = node;
          best.cluster = cluster;
          best.value = (top + gain) / (bottom + growth[cluster]);
        }
      }
    }
    return best;
  }

  /** Direct local optimisation (Algorithm 1): the best move, until none gains. */
  improve(nodes: ArrayLike<number>): this {
    for (;;) {
      const { value } = this;
      const best = this.bestMove(nodes);
      if (!(best.value > value + LEAST_GAIN * Math.abs(value))) return this;
      this.move(best.node, best.cluster);
    }
  }
}
