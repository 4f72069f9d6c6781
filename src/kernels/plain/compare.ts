import { type Bits, type Matrix, type Probe, QUERY_PLANES } from '../types.js';

export function compareRows(
  { values, rows, columns }: Matrix,
  vector: Float32Array,
  chiSquared: boolean,
  out: Float32Array,
): void {
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    for (let d = 0; d < columns; d++) {
      const a = values[i * columns + d];
      const b = vector[d];
      sum += chiSquared ? (a - b) ** 2 / (Math.abs(a) + Math.abs(b) + 1e-30) : a * b;
    }
    out[i] = sum;
  }
}

function bitsIn(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function boundProducts(
  { words, rows, width }: Bits,
  scalars: Float32Array,
  probe: Probe,
  out: Float32Array,
): void {
  const { planes, base, step, doubt } = probe;
  for (let i = 0; i < rows; i++) {
    let lead = ((1 << QUERY_PLANES) - 1) * 16 * width;
    for (let p = 0; p < QUERY_PLANES; p++) {
      for (let w = 0; w < width; w++) lead -= bitsIn(words[i * width + w] ^ planes[p * width + w]) << p;
    }
    out[i] = base + scalars[3 * i] + scalars[3 * i + 1] * step * lead + scalars[3 * i + 2] * doubt;
  }
}

export function firstAbove(values: Float32Array, from: number, floor: number): number {
  let at = from;
  while (at < values.length && !(values[at] > floor)) at++;
  return at;
}
