import type { Labels, Packed, SparseMatrix } from '../types.js';

/** One pixel's difference counts up to this much, so that a few hidden ones don't decide. */
const MOST_DIFFERENCE = 40;
/** For a pixel that would come from outside the picture. */
const OUTSIDE = 12;
/** In pixels. Beyond it a neighbour is taken to be on another object. */
const MOST_DISAGREEMENT = 4;
const DESCENT_STEPS = 3;

function byteGap(a: number, b: number): number {
  let sum = 0;
  for (let shift = 0; shift < 24; shift += 8) sum += Math.abs(((a >> shift) & 255) - ((b >> shift) & 255));
  return sum;
}

function mismatchOf(pixels: readonly number[], now: Packed, before: Packed, dx: number, dy: number): number {
  const { width, height } = now;
  let sum = 0;
  for (const pixel of pixels) {
    const x = (pixel % width) + dx;
    const y = Math.floor(pixel / width) + dy;
    const inside = x >= 0 && x < width && y >= 0 && y < height;
    sum += inside ? Math.min(byteGap(now.colours[pixel], before.colours[y * width + x]), MOST_DIFFERENCE) : OUTSIDE;
  }
  return sum / Math.max(pixels.length, 1);
}

/** Where between -0.5 and 0.5 the least of three costs lies. Sums of absolute differences are V-shaped. */
function fraction(before: number, at: number, after: number): number {
  const FLAT = 0.2;
  return Math.min(0.5, Math.max(-0.5, (before - after) / (2 * Math.max(Math.max(before, after) - at, 0) + FLAT)));
}

export function refineMotion(
  now: Packed,
  before: Packed,
  regions: Labels,
  neighbours: SparseMatrix,
  motion: Float32Array,
): void {
  const { starts, targets, values } = neighbours;
  const vectors = Int32Array.from(motion);
  const samples = Array.from({ length: regions.count }, (): number[] => []);
  for (const [pixel, label] of regions.labels.entries()) {
    if (((pixel % now.width) + Math.floor(pixel / now.width)) % 2 === 0) samples[label].push(pixel);
  }

  function improve(own: number): void {
    let least = Infinity;
    const consider = (dx: number, dy: number): boolean => {
      let cost = 0;
      for (let i = starts[own]; i < starts[own + 1]; i++) {
        const gap = Math.abs(dx - vectors[2 * targets[i]]) + Math.abs(dy - vectors[2 * targets[i] + 1]);
        cost += values[i] * Math.min(gap, MOST_DISAGREEMENT);
      }
      cost += mismatchOf(samples[own], now, before, dx, dy);
      if (cost >= least) return false;
      least = cost;
      vectors.set([dx, dy], 2 * own);
      return true;
    };
    consider(vectors[2 * own], vectors[2 * own + 1]);
    for (let i = starts[own]; i < starts[own + 1]; i++) {
      const [x, y] = vectors.subarray(2 * targets[i]);
      if (x !== vectors[2 * own] || y !== vectors[2 * own + 1]) consider(x, y);
    }
    for (let step = 0; step < DESCENT_STEPS; step++) {
      const [x, y] = vectors.subarray(2 * own);
      if (!(consider(x - 1, y) || consider(x + 1, y) || consider(x, y - 1) || consider(x, y + 1))) break;
    }
  }

  // Forward and then backward, so that a good vector can travel either way.
  for (let own = 0; own < regions.count; own++) improve(own);
  for (let own = regions.count - 1; own >= 0; own--) {
    improve(own);
    const [x, y] = vectors.subarray(2 * own);
    const at = (dx: number, dy: number): number => mismatchOf(samples[own], now, before, x + dx, y + dy);
    motion[2 * own] = x + fraction(at(-1, 0), at(0, 0), at(1, 0));
    motion[2 * own + 1] = y + fraction(at(0, -1), at(0, 0), at(0, 1));
  }
}
