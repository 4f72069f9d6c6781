import { kernels } from '../../kernels/load.js';
import { Heap } from '../../kernels/plain/heap.js';

const LOWEST = -1e30;

export interface Ranked {
  readonly item: number;
  readonly score: number;
}

/** The `count` items with the highest values above `floor`, highest first. */
export function highest(values: Float32Array, count: number, floor = LOWEST): Ranked[] {
  const heap = new Heap();
  let least = floor;
  const { firstAbove } = kernels();
  for (let i = firstAbove(values, 0, least); i < values.length; i = firstAbove(values, i + 1, least)) {
    heap.push(values[i], i);
    if (heap.size > count) heap.pop();
    if (heap.size === count) least = Math.min(heap.least, -LOWEST);
  }
  return Array.from({ length: heap.size }, () => ({ score: heap.least, item: heap.pop() })).reverse();
}

/** The `count` best by `scoreOf`, which is asked only about items whose bound could still be among them. */
export function bestUnder(bounds: Float32Array, count: number, scoreOf: (item: number) => number): Ranked[] {
  const scores = new Map<number, number>();
  const kept = new Heap();
  function tryInOrder(candidates: readonly Ranked[]): boolean {
    for (const { item, score: bound } of candidates) {
      if (kept.size === count && bound <= kept.least) return true;
      if (scores.has(item)) continue;
      scores.set(item, scoreOf(item));
      kept.push(scores.get(item) as number, item);
      if (kept.size > count) kept.pop();
    }
    return false;
  }
  const FIRST_ROUND = 256;
  const first = highest(bounds, count + FIRST_ROUND);
  if (!tryInOrder(first) && first.length === count + FIRST_ROUND) tryInOrder(highest(bounds, Infinity, kept.least));
  return Array.from({ length: kept.size }, () => ({ score: kept.least, item: kept.pop() })).reverse();
}
