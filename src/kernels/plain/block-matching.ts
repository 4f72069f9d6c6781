import type { Bands } from '../types.js';
import { type Matrix, MOTION_BLOCK } from '../types.js';

/** The mean difference that a step of one pixel from the guess must make up for, up to so many steps. */
const STEP_COST = 0.08;
const MOST_STEPS = 6;

/** The mean difference over every other row of the part of the block that stays in the picture. Infinity if that is under a quarter. */
function blockCost(now: Matrix, before: Matrix, left: number, top: number, dx: number, dy: number): number {
  const { values: a, rows, columns } = now;
  const { values: b } = before;
  const x0 = Math.max(left, -dx);
  const x1 = Math.min(left + MOTION_BLOCK, columns, columns - dx);
  const y0 = Math.max(top, -dy);
  const y1 = Math.min(top + MOTION_BLOCK, rows, rows - dy);
  const count = Math.max(0, x1 - x0) * Math.max(0, y1 - y0);
  if (4 * count < Math.min(MOTION_BLOCK, columns - left) * Math.min(MOTION_BLOCK, rows - top)) return Infinity;
  const shift = dy * columns + dx;
  let sum = 0;
  for (let row = y0 * columns; row < y1 * columns; row += 2 * columns) {
    for (let i = row + x0; i < row + x1; i++) sum += Math.abs(a[i] - b[i + shift]);
  }
  return sum / ((x1 - x0) * ((y1 - y0 + 1) >> 1));
}

export function matchBlocks(now: Matrix, before: Matrix, reach: number, vectors: Int32Array): void {
  const across = Math.ceil(now.columns / MOTION_BLOCK);
  const count = vectors.length / 2;
  for (let block = 0; block < count; block++) {
    const column = block % across;
    const [guessX, guessY] = vectors.subarray(2 * block);
    let least = Infinity;
    const consider = (dx: number, dy: number): void => {
      const penalty = STEP_COST * Math.min(Math.abs(dx - guessX) + Math.abs(dy - guessY), MOST_STEPS);
      const cost =
        blockCost(now, before, column * MOTION_BLOCK, Math.floor(block / across) * MOTION_BLOCK, dx, dy) + penalty;
      if (cost >= least) return;
      least = cost;
      vectors.set([dx, dy], 2 * block);
    };
    const neighbours = [
      column > 0 ? block - 1 : -1,
      block - across,
      column + 1 < across ? block + 1 : -1,
      block + across,
    ];
    for (const other of [block, ...neighbours])
      if (other >= 0 && other < count) consider(vectors[2 * other], vectors[2 * other + 1]);
    const [x, y] = vectors.subarray(2 * block);
    for (let dy = y - reach; dy <= y + reach; dy++) for (let dx = x - reach; dx <= x + reach; dx++) consider(dx, dy);
  }
}

/** The difference of the blocks that start at `from` and `to`. It gives up once that is past `limit`. */
function blockGap(
  { values, width, height }: Bands,
  from: number,
  other: Float32Array,
  to: number,
  limit: number,
): number {
  let sum = 0;
  for (let plane = 0; plane < values.length; plane += width * height) {
    for (let row = plane; row < plane + MOTION_BLOCK * width && sum < limit; row += width) {
      for (let i = row; i < row + MOTION_BLOCK; i++) sum += Math.abs(values[from + i] - other[to + i]);
    }
  }
  return sum;
}

export function matchedGap(image: Bands, other: Float32Array, reach: number): number {
  const { width, height } = image;
  let sum = 0;
  for (let top = 0; top + MOTION_BLOCK <= height; top += MOTION_BLOCK) {
    for (let left = 0; left + MOTION_BLOCK <= width; left += MOTION_BLOCK) {
      let least = Infinity;
      for (let y = Math.max(top - reach, 0); y <= Math.min(top + reach, height - MOTION_BLOCK); y++) {
        for (let x = Math.max(left - reach, 0); x <= Math.min(left + reach, width - MOTION_BLOCK); x++)
          least = Math.min(least, blockGap(image, y * width + x, other, top * width + left, least));
      }
      sum += least;
    }
  }
  return sum;
}
