import type { Bands, Box, Matrix } from '../types.js';
import { TILE } from '../types.js';

/** From the outline to the two pixels that are compared. */
const REACH = 2;
const DIMMEST = 0.65;

export function findRuns(mask: Uint8Array, width: number, out: Int32Array): number {
  let count = 0;
  for (let at = mask.indexOf(1); at >= 0; count++) {
    const y = Math.floor(at / width);
    let end = at;
    while (end < (y + 1) * width && mask[end]) end++;
    out.set([y, at - y * width, end - y * width], 3 * count);
    at = mask.indexOf(1, end);
  }
  return count;
}

export function paintRuns(runs: Int32Array, fringe: number, value: number, { values, rows, columns }: Matrix): void {
  for (let i = 0; i < runs.length; i += 3) {
    const [x0, x1] = [Math.max(0, runs[i + 1] - fringe), Math.min(columns, runs[i + 2] + fringe)];
    for (let y = Math.max(0, runs[i] - fringe); x0 < x1 && y <= Math.min(rows - 1, runs[i] + fringe); y++)
      values.fill(value, y * columns + x0, y * columns + x1);
  }
}

export function measureBlob(
  runs: Int32Array,
  mask: Uint8Array,
  { values: now, width, height }: Bands,
  model: Float32Array,
  out: Float64Array,
): void {
  const area = width * height;
  let [inFrame, inBackground, steps, count, change, dim, both, present, usual] = [0, 0, 0, 0, 0, 0, 0, 1, 1];
  function cross(inner: number, outer: number): void {
    for (let band = 0; band < 3 * area; band += area) {
      const seen = now[band + inner] - now[band + outer];
      const known = model[band + inner] - model[band + outer];
      inFrame += Math.abs(seen);
      inBackground += Math.abs(known);
      steps += (seen - known) * Math.sign(now[band + inner] - model[band + inner]);
    }
    count++;
  }
  for (let i = 0; i < runs.length; i += 3) {
    const [y, x0, x1] = runs.subarray(i, i + 3);
    const row = y * width;
    if (x0 >= REACH) cross(row + Math.min(x0 + REACH, x1 - 1), row + x0 - REACH);
    if (x1 + REACH <= width) cross(row + Math.max(x1 - 1 - REACH, x0), row + x1 - 1 + REACH);
    for (let at = row + x0; at < row + x1; at++) {
      for (let own = at; own < 3 * area; own += area) change += Math.abs(now[own] - model[own]);
      if (now[at] < model[at] && now[at] > DIMMEST * model[at]) dim++;
      if (at + 2 < row + x1) {
        both += (now[at + 2] - now[at]) * (model[at + 2] - model[at]);
        present += (now[at + 2] - now[at]) ** 2;
        usual += (model[at + 2] - model[at]) ** 2;
      }
      if (y < REACH || y >= height - REACH) continue;
      if (!mask[at - width]) cross(at + REACH * width, at - REACH * width);
      if (!mask[at + width]) cross(at - REACH * width, at + REACH * width);
    }
  }
  out.set([inFrame, inBackground, steps, count, change, dim, both / Math.sqrt(present * usual)]);
}

export function countPositive({ values, columns }: Matrix, out: Uint8Array): void {
  out.fill(0);
  for (let i = 0; i < values.length; i++) {
    if (values[i] > 0)
      out[Math.floor(i / columns / TILE) * Math.ceil(columns / TILE) + Math.floor((i % columns) / TILE)]++;
  }
}

export function addMask(part: Uint8Array, { x0, y0, x1, y1 }: Box, mask: Uint8Array, width: number): void {
  for (let y = y0, from = 0; y < y1; y++) for (let x = x0; x < x1; x++) mask[y * width + x] |= part[from++];
}
