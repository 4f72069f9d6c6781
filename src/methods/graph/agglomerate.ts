import { agglomerate, type Merge } from '../../kernels/plain/agglomerate.js';
import type { BorderList, MergeList } from '../../kernels/types.js';
import type { Edges } from './edges.js';
import { type Grouping, separate, setsOf } from './grouping.js';

export { agglomerate, type Merge };

/** The merges that a kernel makes among `size` nodes. */
export function mergesBy(
  size: number,
  { from, to, weights }: Edges,
  kernel: (borders: BorderList, out: MergeList) => number,
): Merge[] {
  const out = { regions: new Int32Array(2 * size), costs: new Float64Array(size) };
  const made = kernel({ from: new Int32Array(from), to: new Int32Array(to), weights: new Float64Array(weights) }, out);
  const merges = new Array<Merge>(made);
  for (let i = 0; i < made; i++)
    merges[i] = { into: out.regions[2 * i], from: out.regions[2 * i + 1], cost: out.costs[i] };
  return merges;
}

export function groupsAfter(size: number, merges: readonly Merge[]): Grouping {
  const parents = separate(size);
  for (const { into, from } of merges) parents[from] = into;
  return setsOf(parents);
}
