import type { Matrix } from '../../kernels/types.js';
import type { Graph } from './graph.js';
import type { Grouping } from './grouping.js';

/** Values on a graph: a row for each node, which stands for so many pixels. An edge's weight is its border's length. */
export interface Signal {
  readonly graph: Graph;
  readonly areas: Float64Array;
  readonly values: Matrix;
}

export function columnOf({ values, rows, columns }: Matrix, column: number): Float64Array {
  const own = new Float64Array(rows);
  for (let row = 0; row < rows; row++) own[row] = values[row * columns + column];
  return own;
}

/** Each group's area, and its sum of each band over that area. Nodes with a negative label are left out. */
export function sumsOver({ areas, values: matrix }: Signal, { labels, count }: Grouping): GroupSums {
  const { values, columns: bands } = matrix;
  const totals = { bands, areas: new Float64Array(count), sums: new Float64Array(count * bands) };
  for (let node = 0; node < labels.length; node++) {
    const group = labels[node];
    if (group < 0) continue;
    totals.areas[group] += areas[node];
    for (let d = 0; d < bands; d++) totals.sums[group * bands + d] += areas[node] * values[node * bands + d];
  }
  return totals;
}

export interface GroupSums {
  readonly bands: number;
  readonly areas: Float64Array;
  readonly sums: Float64Array;
}

/** A row for each group. It is zeros for a group with no area. */
export const meansOf = ({ bands, areas, sums }: GroupSums): Float64Array =>
  sums.map((total, i) => total / (areas[Math.floor(i / bands)] || 1));

export function squaredGapOfMeans({ bands, areas, sums }: GroupSums, a: number, b: number): number {
  let gap = 0;
  for (let d = 0; d < bands; d++) gap += (sums[a * bands + d] / areas[a] - sums[b * bands + d] / areas[b]) ** 2;
  return gap;
}

export function joinSums({ bands, areas, sums }: GroupSums, into: number, from: number): void {
  areas[into] += areas[from];
  for (let d = 0; d < bands; d++) sums[into * bands + d] += sums[from * bands + d];
}
