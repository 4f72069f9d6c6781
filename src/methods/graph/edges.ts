/** Undirected edges, each once. */
export interface Edges {
  readonly from: readonly number[];
  readonly to: readonly number[];
  readonly weights: readonly number[];
}

/** Gathers edges, adding up the weights of those that repeat. It suits nodes with few neighbours. */
export class EdgeSums implements Edges {
  readonly from: number[] = [];
  readonly to: number[] = [];
  readonly weights: number[] = [];
  private readonly next: number[] = [];
  private readonly latest: Int32Array;

  constructor(size: number) {
    this.latest = new Int32Array(size).fill(-1);
  }

  /** Returns the edge's index. Its `from` is the higher of the two nodes. */
  add(a: number, b: number, weight: number): number {
    const high = Math.max(a, b);
    const low = Math.min(a, b);
    let edge = this.latest[high];
    while (edge >= 0 && this.to[edge] !== low) edge = this.next[edge];
    if (edge >= 0) {
      this.weights[edge] += weight;
      return edge;
    }
    this.from.push(high);
    this.to.push(low);
    this.weights.push(weight);
    this.latest[high] = this.next.push(this.latest[high]) - 1;
    return this.latest[high];
  }
}

/** Adds an edge from each of `count` nodes to itself. */
export function withLoops({ from, to, weights }: Edges, count: number, weightOf: (node: number) => number): Edges {
  const nodes = Array.from({ length: count }, (_, node) => node);
  return { from: from.concat(nodes), to: to.concat(nodes), weights: weights.concat(nodes.map(weightOf)) };
}
