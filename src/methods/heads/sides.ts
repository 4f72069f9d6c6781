// The two sets of descriptors, x and y, that a factorised bilinear head multiplies: the two features of a
// pair, or else one feature twice.
import { columnsBetween, rowsBetween } from '../tensors/shapes.js';
import type { Tensor } from '../tensors/tape.js';
import type { Space } from './head.js';

type Range = readonly [begin: number, end: number];

export function rangesOf({ covariance, split }: Space): [x: Range, y: Range] {
  return [
    [0, split || covariance.rows],
    [split, covariance.rows],
  ];
}

/** The columns of x, and those of y. */
export const sidesOf = (rows: Tensor, space: Space): Tensor[] =>
  rangesOf(space).map((range) => columnsBetween(rows, ...range));

export const blockOf = (square: Tensor, rows: Range, columns: Range): Tensor =>
  columnsBetween(rowsBetween(square, ...rows), ...columns);
