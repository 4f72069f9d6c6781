import {
  type Held,
  type Matrix,
  MOST_REPEATS,
  type Projection,
  type Released,
  roundedWords,
  rowOf,
  SIFT_DIMS,
  type SiftImage,
} from '../types.js';
import { denseSift } from './dense-sift.js';

const LENGTH = 32_000;

/** Returns what one unit is worth. */
function roundRow(row: Float32Array, out: Int32Array): number {
  const step = Math.sqrt(row.reduce((sum, value) => sum + value * value, 0)) / LENGTH;
  const units = (d: number): number => Math.round(row[d] / step) || 0;
  for (let i = 0; i < out.length; i++) out[i] = (units(i) & 0xffff) | (units(out.length + i) << 16);
  return step;
}

function valuesOf(words: Int32Array, step: number, dims: number): Float32Array {
  const values = new Float32Array(dims);
  for (let d = 0; d < dims; d++)
    values[d] = step * (d < words.length ? (words[d] << 16) >> 16 : words[d - words.length] >> 16);
  return values;
}

function rounded(row: Float32Array): Float32Array {
  const words = new Int32Array(roundedWords(row.length));
  return valuesOf(words, roundRow(row, words), row.length);
}

function projector({ basis, bias }: Projection, out: Float32Array): (values: Float32Array, row: number) => void {
  const axes = Array.from(bias, (_, k) => rounded(rowOf(basis, k)));
  return (values, row) => {
    for (const [k, axis] of axes.entries()) {
      let sum = bias[k];
      for (let d = 0; d < values.length; d++) sum += axis[d] * values[d];
      out[row * basis.rows + k] = sum;
    }
  };
}

export function project(points: Matrix, projection: Projection, out: Float32Array): void {
  const write = projector(projection, out);
  for (let row = 0; row < points.rows; row++) write(rounded(rowOf(points, row)), row);
}

export function holdStill(points: Matrix, projection: Projection, held: Held, limit: number, out: Released): number {
  const write = projector(projection, out.values);
  const length = roundedWords(points.columns);
  let released = 0;
  for (const [row, repeats] of held.repeats.entries()) {
    const words = held.words.subarray(row * length, (row + 1) * length);
    const old = valuesOf(words, held.steps[row], points.columns);
    const point = points.rows > 0 ? rowOf(points, row) : undefined;
    const gap = point?.reduce((sum, value, d) => sum + (value - old[d]) ** 2, 0) ?? Infinity;
    const stays = repeats > 0 && repeats < MOST_REPEATS && gap < limit;
    out.repeats[row] = stays ? 0 : repeats;
    held.repeats[row] = stays ? repeats + 1 : Number(point !== undefined);
    if (point && !stays) held.steps[row] = roundRow(point, words);
    if (out.repeats[row] === 0) continue;
    write(old, row);
    released++;
  }
  return released;
}

export function holdSift(
  { image, grid }: SiftImage,
  projection: Projection,
  held: Held,
  limit: number,
  out: Released,
): number {
  const rows = held.repeats.length;
  const values = new Float32Array(rows * SIFT_DIMS);
  denseSift(image, grid, values);
  return holdStill({ values, rows, columns: SIFT_DIMS }, projection, held, limit, out);
}
