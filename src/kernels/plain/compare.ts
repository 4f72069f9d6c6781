import type { Bits, Matrix } from '../types.js';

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

export function compareBits({ words, rows, width }: Bits, planes: Bits, out: Int32Array): void {
  out.fill(0);
  for (let i = 0; i < rows; i++) {
    for (let p = 0; p < planes.rows; p++) {
      for (let w = 0; w < width; w++) out[i] += bitsIn(words[i * width + w] ^ planes.words[p * width + w]) << p;
    }
  }
}
