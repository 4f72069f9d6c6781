// Descriptors of a window that need little or no learning: HOG-1D (Zhao and Itti 2016, Sec. 3.3), and two baselines.
import { concatenate, indices } from '../maths/vector.js';

const BINS = 8;
const BIN_WIDTH = Math.PI / BINS;

export const slopesOf = (window: Float32Array): Float32Array =>
  window.map((_, i) => {
    const [before, after] = [Math.max(0, i - 1), Math.min(window.length - 1, i + 1)];
    return (window[after] - window[before]) / (after - before);
  });

export interface Voting {
  readonly voting: 'kernel' | 'linear';
  /** Adds an interval across the middle to the two halves. */
  readonly overlap: boolean;
}

/** Each slope, times `scale`, votes its size for the bins near its angle. */
export function slopeHistograms(window: Float32Array, scale: number, { voting, overlap }: Voting): Float32Array {
  const slopes = slopesOf(window);
  const half = window.length >> 1;
  return concatenate(
    [0, half, ...(overlap ? [half >> 1] : [])].map((start) => {
      const bins = new Float32Array(BINS);
      for (const slope of slopes.subarray(start, start + half)) {
        const place = Math.atan(scale * slope) / BIN_WIDTH + (BINS - 1) / 2;
        for (let bin = 0; bin < BINS; bin++) {
          const weight =
            voting === 'kernel' ? Math.exp(-((place - bin) ** 2) / 2) : Math.max(0, 1 - Math.abs(place - bin));
          bins[bin] += weight * Math.abs(scale * slope);
        }
      }
      return bins;
    }),
  );
}

/** The sizes of the first half of the Fourier coefficients. */
export function fourierSizesOf(window: Float32Array): Float32Array {
  return Float32Array.from(indices(window.length >> 1), (k) => {
    const part = (wave: (angle: number) => number): number =>
      window.reduce((total, value, t) => total + value * wave((2 * Math.PI * k * t) / window.length), 0);
    return Math.hypot(part(Math.cos), part(Math.sin));
  });
}

/** The orthonormal Haar transform, coarsest first. */
export function waveletsOf(window: Float32Array, levels = 3): Float32Array {
  if (levels === 0 || window.length % 2 === 1) return window;
  const [sums, differences] = [1, -1].map((sign) =>
    new Float32Array(window.length / 2).map((_, i) => Math.SQRT1_2 * (window[2 * i] + sign * window[2 * i + 1])),
  );
  return concatenate([waveletsOf(sums, levels - 1), differences]);
}
