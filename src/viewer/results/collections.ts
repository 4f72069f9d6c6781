// Telling rows apart, and searching those that are in order.
import type { StreamName } from '../../pipelines/pipeline.js';

export const keyOf = ({ stream, epoch }: StreamName): string => `${epoch} ${stream}`;

/** The last of each key, since a join or a second run repeats rows. */
export function distinct<Item>(items: readonly Item[], keyFor: (item: Item) => string | number): Item[] {
  return [...new Map(items.map((item) => [keyFor(item), item])).values()];
}

/** How many of `items` come before the first of which `isPast` holds. */
export function countBefore<Item>(items: ArrayLike<Item>, isPast: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isPast(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}
