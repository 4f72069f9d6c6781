// These also take doubles, in which the pooling heads' gradients are checked.
import type { RealMatrix, Reals, Transposed, Writing } from '../types.js';

export function multiplyInto(
  left: RealMatrix,
  right: RealMatrix,
  transposed: Transposed,
  { scale, adds }: Writing,
  out: Reals,
): void {
  const [rows, depth, leftDown, leftAcross] = transposed.left
    ? [left.columns, left.rows, 1, left.columns]
    : [left.rows, left.columns, left.columns, 1];
  const [columns, rightDown, rightAcross] = transposed.right
    ? [right.rows, 1, right.columns]
    : [right.columns, right.columns, 1];
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      let sum = 0;
      for (let k = 0; k < depth; k++) {
        sum += left.values[i * leftDown + k * leftAcross] * right.values[k * rightDown + j * rightAcross];
      }
      out[i * columns + j] = scale * sum + (adds ? out[i * columns + j] : 0);
    }
  }
}

export function combine(
  whole: RealMatrix,
  other: RealMatrix,
  multiplies: boolean,
  { scale, adds }: Writing,
  out: Reals,
): void {
  for (let i = 0, at = 0; i < whole.rows; i++) {
    for (let j = 0; j < whole.columns; j++, at++) {
      const beside = other.values[(i % other.rows) * other.columns + (j % other.columns)];
      out[at] = scale * (multiplies ? whole.values[at] * beside : whole.values[at] + beside) + (adds ? out[at] : 0);
    }
  }
}

export function decay(values: Float32Array, rate: number, out: Float32Array): void {
  for (let i = 0; i < values.length; i++) out[i] = Math.exp(-rate * Math.max(values[i], 0));
}

export function cosines(turns: Float32Array, out: Float32Array): void {
  for (let i = 0; i < turns.length; i++) out[i] = Math.cos(2 * Math.PI * turns[i]);
}
