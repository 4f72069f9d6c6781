import { kernels } from '../../kernels/load.js';
import { type Matrix, rowOf } from '../../kernels/types.js';
import { concatenate } from './vector.js';

export function zeros(rows: number, columns: number): Matrix {
  return { values: new Float32Array(rows * columns), rows, columns };
}

export function asRow(values: Float32Array): Matrix {
  return { values, rows: 1, columns: values.length };
}

/** A view of rows [begin, end), cut short where the matrix ends. */
export function sliceRows({ values, rows, columns }: Matrix, begin: number, end: number): Matrix {
  const last = Math.min(end, rows);
  return { values: values.subarray(begin * columns, last * columns), rows: last - begin, columns };
}

export function pickRows(matrix: Matrix, indices: ArrayLike<number>): Matrix {
  const picked = zeros(indices.length, matrix.columns);
  for (let i = 0; i < indices.length; i++) picked.values.set(rowOf(matrix, indices[i]), i * matrix.columns);
  return picked;
}

/** left * transpose(right), with `bias` added to each row. */
export function product(left: Matrix, right: Matrix, bias: Float32Array = new Float32Array(right.rows)): Matrix {
  const out = zeros(left.rows, right.rows);
  kernels().multiply(left, right, bias, out.values);
  return out;
}

/** left * right, with neither transposed. */
export function productInto(out: Float32Array, left: Matrix, right: Matrix): void {
  kernels().multiplyInto(left, right, { left: false, right: false }, { scale: 1, adds: false }, out);
}

/** transpose(left) * right: the dot products of their columns. */
export function columnDots(left: Matrix, right: Matrix): Matrix {
  const out = zeros(left.columns, right.columns);
  kernels().multiplyInto(left, right, { left: true, right: false }, { scale: 1, adds: false }, out.values);
  return out;
}

/** Value by value. A lone row or column of `scales` is repeated. */
export function scaled(matrix: Matrix, scales: Matrix): Matrix {
  const out = zeros(matrix.rows, matrix.columns);
  kernels().combine(matrix, scales, true, { scale: 1, adds: false }, out.values);
  return out;
}

/** The sum of the rows, each times its weight. */
export function mixRows(matrix: Matrix, weights: Float32Array): Float32Array {
  const out = new Float32Array(matrix.columns);
  if (matrix.rows > 0) productInto(out, asRow(weights), matrix);
  return out;
}

/** One or more rows of the same length. */
export function stack(rows: readonly Float32Array[]): Matrix {
  return { values: concatenate(rows), rows: rows.length, columns: rows[0].length };
}

export const rowsOf = (matrix: Matrix): Float32Array[] =>
  Array.from({ length: matrix.rows }, (_, i) => rowOf(matrix, i));

/** Each row's dot product with `vector`. */
export function dotRows(matrix: Matrix, vector: Float32Array): Float32Array {
  const out = new Float32Array(matrix.rows);
  kernels().compareRows(matrix, vector, false, out);
  return out;
}

export const squaredLengths = (matrix: Matrix): Float32Array =>
  Float32Array.from(rowsOf(matrix), (row) => dotRows(asRow(row), row)[0]);

export function firstColumns(matrix: Matrix, count: number): Matrix {
  return stack(rowsOf(matrix).map((row) => row.subarray(0, count)));
}

/** The dot products of all pairs of rows. */
export function gram(matrix: Matrix): Matrix {
  // The kernel copies its right-hand side, so long rows go a few at a time.
  const ROWS_AT_ONCE = 64;
  const { rows } = matrix;
  const out = zeros(rows, rows);
  for (let first = 0; first < rows; first += ROWS_AT_ONCE) {
    const block = product(sliceRows(matrix, first, rows), sliceRows(matrix, first, first + ROWS_AT_ONCE));
    for (let i = 0; i < block.rows; i++) {
      for (let j = 0; j < block.columns; j++) {
        out.values[(first + i) * rows + first + j] = block.values[i * block.columns + j];
        out.values[(first + j) * rows + first + i] = block.values[i * block.columns + j];
      }
    }
  }
  return out;
}

export function columnMoments({ values, rows, columns }: Matrix): { mean: Float64Array; variance: Float64Array } {
  const mean = new Float64Array(columns);
  const variance = new Float64Array(columns);
  for (let i = 0; i < rows; i++) {
    for (let d = 0; d < columns; d++) mean[d] += values[i * columns + d] / rows;
  }
  for (let i = 0; i < rows; i++) {
    for (let d = 0; d < columns; d++) variance[d] += (values[i * columns + d] - mean[d]) ** 2 / rows;
  }
  return { mean, variance };
}

export function transpose({ values, rows, columns }: Matrix): Matrix {
  const out = zeros(columns, rows);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) out.values[j * rows + i] = values[i * columns + j];
  }
  return out;
}
