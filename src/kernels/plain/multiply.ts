import type { Matrix } from '../types.js';

export function multiply(left: Matrix, right: Matrix, bias: Float32Array, out: Float32Array): void {
  const { values: a, columns: depth } = left;
  const { values: b } = right;
  for (let i = 0; i < left.rows; i++) {
    for (let j = 0; j < right.rows; j++) {
      let sum = bias[j];
      for (let k = 0; k < depth; k++) sum += a[i * depth + k] * b[j * depth + k];
      out[i * right.rows + j] = sum;
    }
  }
}

export function columnProducts(values: Float64Array, columns: number, out: Float64Array): void {
  for (let r = 0; r < columns; r++) {
    out.fill(0, r * columns, r * columns + r);
    for (let at = 0; at < values.length; at += columns) {
      for (let s = 0; s < r; s++) out[r * columns + s] += values[at + r] * values[at + s];
    }
  }
}
