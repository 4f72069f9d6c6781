// Histograms over cells. Pixels vote into a lattice of small boxes, a cell is a square of boxes, and a
// descriptor is a block of 2x2 cells (Inoue 2014, Sec. 3.2.1), as the square roots of their shares.
import type { Matrix } from '../../kernels/types.js';
import type { Descriptors } from '../descriptors.js';
import type { Size } from '../picture/resize.js';
import { reusedArrays, type Workspace } from '../workspace.js';
import { gridPositions } from './scales.js';

export const BLOCK_CELLS = 4;

export interface Lattice {
  readonly size: Size;
  readonly step: number;
  readonly across: number;
  readonly down: number;
  readonly bins: number;
  readonly values: Float32Array;
}

/** Pixels beyond the last whole box have no vote. It is valid until the next call. */
export function emptyLattice(size: Size, step: number, bins: number): Lattice {
  const [across, down] = [Math.floor(size.columns / step), Math.floor(size.rows / step)];
  return {
    size,
    step,
    across,
    down,
    bins,
    values: reusedArrays('lattice', Float32Array, across * down * bins).fill(0),
  };
}

/** Shares the length of each pixel's vector between the two nearest of `count` directions, from bin `first` on. */
export function voteDirections(lattice: Lattice, xs: Matrix, ys: Matrix, first: number, count: number): void {
  const { step, across, down, bins, values } = lattice;
  for (let y = 0; y < down * step; y++) {
    for (let x = 0; x < across * step; x++) {
      const dx = xs.values[y * xs.columns + x];
      const dy = ys.values[y * xs.columns + x];
      const length = Math.sqrt(dx * dx + dy * dy);
      if (length === 0) continue;
      const angle = turnsOf(dx, dy) * count;
      const lower = angle | 0;
      const box = (((y / step) | 0) * across + ((x / step) | 0)) * bins + first;
      values[box + (lower < count ? lower : 0)] += length * (lower + 1 - angle);
      values[box + (lower + 1 < count ? lower + 1 : lower + 1 - count)] += length * (angle - lower);
    }
  }
}

/** A vector's direction from 0 to 1, to a quarter of a degree. `Math.atan2` would take most of a frame's time. */
export function turnsOf(dx: number, dy: number): number {
  const across = Math.abs(dx);
  const up = Math.abs(dy);
  const ratio = Math.min(across, up) / Math.max(across, up);
  const eighth = ratio * (0.125 + 0.04345 * (1 - ratio));
  const quarter = up > across ? 0.25 - eighth : eighth;
  const half = dx < 0 ? 0.5 - quarter : quarter;
  return dy < 0 ? 1 - half : half;
}

/** In place: each box becomes the sum of the `span` x `span` from it on, as far as there are any. */
export function sumWindows({ across, down, bins, values }: Lattice, span: number): void {
  const stride = across * bins;
  for (let row = 0; row < down * stride; row += stride) {
    for (let i = row; i < row + stride; i++) {
      for (let j = i + bins, end = Math.min(i + span * bins, row + stride); j < end; j += bins) values[i] += values[j];
    }
  }
  for (let i = 0; i < values.length; i++) {
    for (let j = i + stride, end = Math.min(i + span * stride, values.length); j < end; j += stride)
      values[i] += values[j];
  }
}

/** A cell is `span` boxes wide. A block whose votes a pixel are at `floor` has half its energy. */
export function blocksOf(lattice: Lattice, span: number, floor: number, workspace: Workspace): Descriptors {
  const { size, step, bins, values: cells } = lattice;
  sumWindows(lattice, span);
  const masses = new Float32Array(lattice.across * lattice.down);
  for (let cell = 0; cell < masses.length; cell++) {
    for (let i = cell * bins; i < (cell + 1) * bins; i++) {
      masses[cell] += cells[i];
      cells[i] = Math.sqrt(cells[i]);
    }
  }
  const [across, down] = [lattice.across, lattice.down].map((boxes) => Math.max(0, boxes - 2 * span + 1));
  const dims = BLOCK_CELLS * bins;
  const values = workspace('blocks', Float32Array, across * down * dims);
  const corners = [0, span, span * lattice.across, span * lattice.across + span];
  for (let block = 0, to = 0; block < across * down; block++) {
    const first = Math.floor(block / across) * lattice.across + (block % across);
    let mass = floor * BLOCK_CELLS * (span * step) ** 2;
    for (const corner of corners) mass += masses[first + corner];
    const scale = mass > 0 ? 1 / Math.sqrt(mass) : 0;
    for (const corner of corners) {
      for (let i = (first + corner) * bins, end = i + bins; i < end; i++) values[to++] = scale * cells[i];
    }
  }
  return {
    values,
    count: across * down,
    dims,
    positions: gridPositions(size, across, down, span * step, step),
    gridWidth: across,
  };
}
