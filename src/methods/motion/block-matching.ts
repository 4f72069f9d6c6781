// Motion by block matching, coarse to fine, on a pyramid of lightness. It only has to come near:
// each superpixel then refines it for itself.
import { kernels } from '../../kernels/load.js';
import { type Matrix, MOTION_BLOCK } from '../../kernels/types.js';
import { zeros } from '../maths/matrix.js';

const LEVELS = 3;
/** At the coarsest level, so 48 working pixels a frame from where its neighbours point. */
const REACH = 6;

/** For each block of the half-size image, x and y back to the frame before, in its pixels. */
export interface BlockMotion {
  readonly across: number;
  readonly down: number;
  readonly vectors: Int32Array;
}

export function halve({ values, rows, columns }: Matrix): Matrix {
  const half = zeros(Math.ceil(rows / 2), Math.ceil(columns / 2));
  for (let y = 0; y < half.rows; y++) {
    const upper = 2 * y * columns;
    const lower = Math.min(2 * y + 1, rows - 1) * columns;
    for (let x = 0; x < half.columns; x++) {
      const right = Math.min(2 * x + 1, columns - 1);
      const sum = values[upper + 2 * x] + values[upper + right] + values[lower + 2 * x] + values[lower + right];
      half.values[y * half.columns + x] = sum / 4;
    }
  }
  return half;
}

/** Half size, then a quarter, then an eighth. */
export function pyramidOf(lightness: Matrix): Matrix[] {
  const levels = [halve(lightness)];
  while (levels.length < LEVELS) levels.push(halve(levels[levels.length - 1]));
  return levels;
}

function matchLevel(now: Matrix, before: Matrix, coarser: BlockMotion | undefined): BlockMotion {
  const across = Math.ceil(now.columns / MOTION_BLOCK);
  const down = Math.ceil(now.rows / MOTION_BLOCK);
  const vectors = new Int32Array(2 * across * down);
  for (let block = 0; coarser && block < across * down; block++) {
    const [dx, dy] = vectorAt(coarser, (block % across) >> 1, Math.floor(block / across) >> 1);
    vectors[2 * block] = 2 * dx;
    vectors[2 * block + 1] = 2 * dy;
  }
  kernels().matchBlocks(now, before, coarser ? 1 : REACH, vectors);
  return { across, down, vectors };
}

/** The vector of the block nearest to the one asked for. */
export function vectorAt({ across, down, vectors }: BlockMotion, column: number, row: number): [number, number] {
  const block = Math.min(Math.max(row, 0), down - 1) * across + Math.min(Math.max(column, 0), across - 1);
  return [vectors[2 * block], vectors[2 * block + 1]];
}

export function matchBlocks(now: readonly Matrix[], before: readonly Matrix[]): BlockMotion {
  let motion = matchLevel(now[LEVELS - 1], before[LEVELS - 1], undefined);
  for (let level = LEVELS - 2; level >= 0; level--) motion = matchLevel(now[level], before[level], motion);
  return motion;
}
