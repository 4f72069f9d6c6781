import type { BorderList } from '../../kernels/types.js';

/** Undirected edges, each once. */
export interface Edges {
  readonly from: readonly number[];
  readonly to: readonly number[];
  readonly weights: readonly number[];
}

/** To be filled in. Lists that grow edge by edge would leave several times their size as garbage. */
export function edgesFor(count: number): { [Key in keyof Edges]: number[] } {
  return { from: new Array(count), to: new Array(count), weights: new Array(count) };
}

function doubled<Values extends Int32Array | Float64Array>(values: Values): Values {
  const larger = new (values.constructor as new (length: number) => Values)(2 * values.length);
  larger.set(values);
  return larger;
}

/** Gathers edges, adding up the weights of those that repeat. It suits nodes with few neighbours. */
export class EdgeSums {
  private from: Int32Array;
  private to: Int32Array;
  private weights: Float64Array;
  private next: Int32Array;
  private readonly latest: Int32Array;
  private count = 0;

  /** It makes more `room` when it must. A graph in the plane has under three edges a node. */
  constructor(size: number, room: number = 3 * size) {
    this.from = new Int32Array(room + 1);
    this.to = new Int32Array(room + 1);
    this.weights = new Float64Array(room + 1);
    this.next = new Int32Array(room + 1);
    this.latest = new Int32Array(size).fill(-1);
  }

  /** Returns the edge's index. Its `from` is the higher of the two nodes. */
  add(a: number, b: number, weight: number): number {
    const high = Math.max(a, b);
    const low = Math.min(a, b);
    let edge = this.latest[high];
    while (edge >= 0 && this.to[edge] !== low) edge = this.next[edge];
    if (edge < 0) edge = this.open(high, low);
    this.weights[edge] += weight;
    return edge;
  }

  list(): BorderList {
    const { from, to, weights, count } = this;
    return { from: from.subarray(0, count), to: to.subarray(0, count), weights: weights.subarray(0, count) };
  }

  private open(high: number, low: number): number {
    if (this.count === this.from.length) this.grow();
    const edge = this.count++;
    this.from[edge] = high;
    this.to[edge] = low;
    this.next[edge] = this.latest[high];
    this.latest[high] = edge;
    return edge;
  }

  private grow(): void {
    [this.from, this.to, this.next] = [this.from, this.to, this.next].map(doubled);
    this.weights = doubled(this.weights);
  }
}

/** Adds an edge from each of `count` nodes to itself. */
export function withLoops({ from, to, weights }: Edges, count: number, weightOf: (node: number) => number): Edges {
  const nodes = Array.from({ length: count }, (_, node) => node);
  return { from: from.concat(nodes), to: to.concat(nodes), weights: weights.concat(nodes.map(weightOf)) };
}
