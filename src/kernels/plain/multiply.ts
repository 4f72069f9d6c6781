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
