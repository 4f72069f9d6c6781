import { kernels } from '../../kernels/load.js';
import type { Labels, Matrix } from '../../kernels/types.js';
import { zeros } from '../maths/matrix.js';

export type Grouping = Labels;

export function separate(count: number): Int32Array {
  const labels = new Int32Array(count);
  for (let i = 0; i < count; i++) labels[i] = i;
  return labels;
}

/** Renumbers labels below `limit` from 0, in order of first appearance. Negative ones stay as they are. */
export function compact(labels: Int32Array, limit: number): Grouping {
  const numbers = new Int32Array(limit).fill(-1);
  const out = new Int32Array(labels.length);
  let count = 0;
  for (let i = 0; i < labels.length; i++) {
    if (labels[i] >= 0 && numbers[labels[i]] < 0) numbers[labels[i]] = count++;
    out[i] = labels[i] < 0 ? labels[i] : numbers[labels[i]];
  }
  return { labels: out, count };
}

/** table[index], for each of `indices`. Negative ones stay as they are. */
export function lookUp(indices: Int32Array, table: Int32Array): Int32Array {
  const out = new Int32Array(indices.length);
  kernels().lookUp(indices, table, out);
  return out;
}

/** Each group's items, in order. */
export function membersOf({ labels, count }: Grouping): number[][] {
  const members = Array.from({ length: count }, (): number[] => []);
  for (let i = 0; i < labels.length; i++) if (labels[i] >= 0) members[labels[i]].push(i);
  return members;
}

/** The sum of `values` over each group. */
export function totalsOf({ labels, count }: Grouping, values: ArrayLike<number>): Float64Array {
  const totals = new Float64Array(count);
  for (let i = 0; i < labels.length; i++) if (labels[i] >= 0) totals[labels[i]] += values[i];
  return totals;
}

/** How many items each group has. */
export function sizesOf({ labels, count }: Grouping): Float64Array {
  const sizes = new Float64Array(count);
  for (let i = 0; i < labels.length; i++) if (labels[i] >= 0) sizes[labels[i]]++;
  return sizes;
}

/** Each group's mean row, by `weights`. */
export function groupMeans(matrix: Matrix, groups: Grouping, weights: ArrayLike<number>): Matrix {
  const { values, rows, columns } = matrix;
  const totals = totalsOf(groups, weights);
  const means = zeros(groups.count, columns);
  for (let row = 0; row < rows; row++) {
    const group = groups.labels[row];
    if (group < 0) continue;
    const share = weights[row] / totals[group];
    for (let d = 0; d < columns; d++) means.values[group * columns + d] += share * values[row * columns + d];
  }
  return means;
}

/** Union-find: `parents` starts as `separate(count)`, and `parents[rootOf(a)] = rootOf(b)` joins two sets. */
export function rootOf(parents: Int32Array, item: number): number {
  let at = item;
  while (parents[at] !== at) {
    parents[at] = parents[parents[at]];
    at = parents[at];
  }
  return at;
}

export function setsOf(parents: Int32Array): Grouping {
  const roots = new Int32Array(parents.length);
  for (let i = 0; i < roots.length; i++) roots[i] = rootOf(parents, i);
  return compact(roots, roots.length);
}
