// Greedy merging by any cost. Methods call it too, with costs that no kernel has.
import { Heap } from './heap.js';

/** What is merged. A group is known by one of its nodes, and a border by one of its edges. */
export interface Mergeable {
  /** Infinity forbids the merge. */
  cost(a: number, b: number, edge: number): number;
  joinNodes(into: number, from: number, edge: number): void;
  joinEdges(into: number, from: number): void;
}

export interface Merge {
  readonly into: number;
  readonly from: number;
  readonly cost: number;
}

/** Merges the cheapest pair of neighbours, again and again, for as long as `wanted` says. */
export function agglomerate(
  size: number,
  edges: { readonly from: ArrayLike<number>; readonly to: ArrayLike<number> },
  { cost, joinNodes, joinEdges }: Mergeable,
  wanted: (cost: number, groups: number) => boolean,
): Merge[] {
  // An edge's two ends are kept as one and their exclusive or, so either gives the other.
  const first = new Int32Array(edges.from);
  const both = new Int32Array(edges.to);
  /** NaN for an edge that is gone. */
  const costs = new Float64Array(first.length);
  /** Each edge's key in the heap. A cost that has risen keeps its old key until that comes up, which most never do. */
  const keys = new Float64Array(first.length).fill(Infinity);
  const around = Array.from({ length: size }, (): number[] => []);
  const edgeTo = new Int32Array(size).fill(-1);
  const heap = new Heap();

  function enqueue(edge: number): void {
    if (!(costs[edge] < keys[edge])) return;
    keys[edge] = costs[edge];
    heap.push(costs[edge], edge);
  }

  function price(node: number, edge: number): void {
    first[edge] = node;
    costs[edge] = cost(node, both[edge] ^ node, edge);
    enqueue(edge);
  }

  function join(into: number, from: number, border: number): void {
    const kept = around[into];
    let live = 0;
    for (const edge of kept) {
      if (Number.isNaN(costs[edge])) continue;
      kept[live++] = edge;
      edgeTo[both[edge] ^ into] = edge;
    }
    while (kept.length > live) kept.pop();
    for (const edge of around[from]) {
      if (Number.isNaN(costs[edge])) continue;
      const other = both[edge] ^ from;
      if (edgeTo[other] >= 0) {
        joinEdges(edgeTo[other], edge);
        costs[edge] = Number.NaN;
      } else {
        both[edge] = other ^ into;
        kept.push(edge);
      }
    }
    joinNodes(into, from, border);
    for (const edge of kept) {
      edgeTo[both[edge] ^ into] = -1;
      price(into, edge);
    }
  }

  for (let edge = 0; edge < first.length; edge++) {
    both[edge] ^= first[edge];
    around[first[edge]].push(edge);
    around[edges.to[edge]].push(edge);
    price(first[edge], edge);
  }
  const merges: Merge[] = [];
  while (heap.size > 0) {
    const key = heap.least;
    const edge = heap.pop();
    if (key !== keys[edge]) continue;
    keys[edge] = Infinity;
    if (key !== costs[edge]) {
      enqueue(edge);
      continue;
    }
    if (!wanted(key, size - merges.length)) break;
    const into = first[edge];
    const from = both[edge] ^ into;
    costs[edge] = Number.NaN;
    merges.push({ into, from, cost: key });
    join(into, from, edge);
  }
  return merges;
}
