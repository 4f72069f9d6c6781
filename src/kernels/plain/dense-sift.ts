import { type Matrix, SIFT_CELLS, SIFT_DIMS, type SiftGrid, siftCount } from '../types.js';

const ORIENTATIONS = 8;
const CLAMP = 0.2;
const TINY = 1e-12;
const EDGE = Math.exp(-0.25);
/** The cells' weights along one side: a Gaussian of sigma 2 cells, with a mean of 1. */
const WINDOW = [EDGE, 1, 1, EDGE].map((weight) => (2 * weight) / (1 + EDGE));

/** Shares each pixel's gradient between its two nearest orientations. */
function orient({ values, rows, columns }: Matrix): Float32Array {
  const cells = new Float32Array(rows * columns * ORIENTATIONS);
  for (let y = 0; y < rows; y++) {
    const above = Math.max(y - 1, 0);
    const below = Math.min(y + 1, rows - 1);
    for (let x = 0; x < columns; x++) {
      const left = Math.max(x - 1, 0);
      const right = Math.min(x + 1, columns - 1);
      const dx = (values[y * columns + right] - values[y * columns + left]) / (right - left);
      const dy = (values[below * columns + x] - values[above * columns + x]) / (below - above);
      const magnitude = Math.sqrt(dx * dx + dy * dy);
      const angle = (Math.atan2(dy, dx) / (2 * Math.PI) + 1) * ORIENTATIONS;
      const lower = Math.floor(angle);
      const cell = (y * columns + x) * ORIENTATIONS;
      cells[cell + (lower % ORIENTATIONS)] = magnitude * (lower + 1 - angle);
      cells[cell + ((lower + 1) % ORIENTATIONS)] = magnitude * (angle - lower);
    }
  }
  return cells;
}

/** A triangle filter of half-width `bin` along lines of `length` items, each of `size` values. */
function smooth(values: Float32Array, length: number, size: number, bin: number): Float32Array {
  const out = new Float32Array(values.length);
  for (let line = 0; line < values.length; line += length * size) {
    for (let i = 0; i < length; i++) {
      for (let offset = 1 - bin; offset < bin; offset++) {
        const weight = (bin - Math.abs(offset)) / (bin * bin);
        const from = line + Math.min(Math.max(i + offset, 0), length - 1) * size;
        for (let v = 0; v < size; v++) out[line + i * size + v] += weight * values[from + v];
      }
    }
  }
  return out;
}

function normalise(bins: Float32Array, noiseFloor: number): void {
  let energy = 0;
  for (let d = 0; d < SIFT_DIMS; d++) energy += bins[d] * bins[d];
  const limit = CLAMP * Math.sqrt(energy);
  let mass = noiseFloor * SIFT_CELLS * SIFT_CELLS + TINY;
  for (let d = 0; d < SIFT_DIMS; d++) mass += Math.min(bins[d], limit);
  for (let d = 0; d < SIFT_DIMS; d++) bins[d] = Math.sqrt(Math.min(bins[d], limit) / mass);
}

export function denseSift(image: Matrix, grid: SiftGrid, out: Float32Array): void {
  const { step, bin } = grid;
  const across = siftCount(image.columns, grid);
  const count = across * siftCount(image.rows, grid);
  if (count === 0) return;
  const alongRows = smooth(orient(image), image.columns, ORIENTATIONS, bin);
  const cells = smooth(alongRows, image.rows, image.columns * ORIENTATIONS, bin);
  for (let i = 0; i < count; i++) {
    const bins = out.subarray(i * SIFT_DIMS, (i + 1) * SIFT_DIMS);
    const corner = (Math.floor(i / across) * image.columns + (i % across)) * step;
    for (let y = 0; y < SIFT_CELLS; y++) {
      for (let x = 0; x < SIFT_CELLS; x++) {
        const from = (corner + (y * image.columns + x) * bin) * ORIENTATIONS;
        const to = (y * SIFT_CELLS + x) * ORIENTATIONS;
        for (let o = 0; o < ORIENTATIONS; o++) bins[to + o] = WINDOW[x] * WINDOW[y] * cells[from + o];
      }
    }
    normalise(bins, grid.noiseFloor);
  }
}
