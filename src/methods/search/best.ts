import { kernels } from '../../kernels/load.js';
import { Heap } from '../../kernels/plain/heap.js';

const LOWEST = -1e30;
/** So many more of the best bounds than are wanted are tried first, which raises the bar for the rest. */
const FIRST_ROUND = 256;

export interface Ranked {
  readonly item: number;
  readonly score: number;
}

/** It empties the heap. */
function highestFirst(heap: Heap): Ranked[] {
  const ranked: Ranked[] = [];
  while (heap.size > 0) {
    const score = heap.least;
    ranked.push({ score, item: heap.pop() });
  }
  return ranked.reverse();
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
  return highestFirst(heap);
}

/** The `count` best by `scoreOf`, which is asked only about items whose bound could still be among them. */
export function bestUnder(bounds: Float32Array, count: number, scoreOf: (item: number) => number): Ranked[] {
  const tried = new Set<number>();
  const kept = new Heap();
  /** Says whether it came to a bound that is too low, so that no later item matters. */
  function tryInOrder(candidates: readonly Ranked[]): boolean {
    for (const { item, score: bound } of candidates) {
      if (kept.size === count && bound <= kept.least) return true;
      if (tried.has(item)) continue;
      tried.add(item);
      kept.push(scoreOf(item), item);
      if (kept.size > count) kept.pop();
    }
    return false;
  }
  const first = highest(bounds, count + FIRST_ROUND);
  if (!tryInOrder(first) && first.length === count + FIRST_ROUND) tryInOrder(highest(bounds, Infinity, kept.least));
  return highestFirst(kept);
}
