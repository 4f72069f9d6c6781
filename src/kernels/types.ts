/** `rows` rows of `columns` values each, row by row. */
export interface Matrix {
  readonly values: Float32Array;
  readonly rows: number;
  readonly columns: number;
}

/** 8-bit samples, with 1 or 3 interleaved channels. */
export interface Plane {
  readonly bytes: Uint8Array;
  readonly width: number;
  readonly height: number;
  readonly channels: number;
}

/** A filter along one axis: output i is row i of `weights` times the samples from `starts[i]` on. */
export interface Taps {
  readonly starts: Int32Array;
  readonly weights: Matrix;
}

export interface SiftGrid {
  /** Pixels between descriptors. */
  readonly step: number;
  /** Pixels between a descriptor's 4x4 cells. */
  readonly bin: number;
  /** The mean gradient, in grey levels a pixel, at which a descriptor has half its energy. */
  readonly noiseFloor: number;
}

/** Diagonal Gaussians, a row each, in the form that scoring needs. */
export interface Gaussians {
  readonly means: Matrix;
  /** 1 / variance. */
  readonly precisions: Matrix;
  /** The logarithm of weight times density, at the mean. */
  readonly logPeaks: Float32Array;
}

/** Sparse posteriors. Point i has `counts[i]` of them, from index `i * width` on, and they sum to 1. */
export interface Posteriors {
  readonly width: number;
  readonly counts: Uint8Array;
  readonly components: Uint16Array;
  readonly weights: Float32Array;
}

/** For each grid cell, the descriptor that was last scored in full, and its best Gaussians. */
export interface NeighbourCache {
  readonly anchors: Float32Array;
  /** 0 for a cell that has no anchor yet. */
  readonly counts: Uint8Array;
  /** CANDIDATES places a cell. The first has the best. */
  readonly candidates: Uint16Array;
}

export interface NeighbourSearch {
  readonly gridWidth: number;
  /** The colour of the chessboard, 0 or 1, whose cells do not borrow from their neighbours. */
  readonly parity: number;
  readonly cutoff: number;
  /** Gaussians within this many nats of an anchor's best are its candidates, as far as they fit. */
  readonly margin: number;
  readonly timeRadius: number;
  readonly spaceRadius: number;
}

export interface PathSearch {
  readonly gridWidth: number;
  readonly cutoff: number;
  readonly delta: number;
  /** Whether a skipped Gaussian keeps its last probability, rather than counting as zero. */
  readonly keepStale: boolean;
}

/** For each component, the sums of p, p (x - mean) and p (x - mean)^2 over points x with posterior p. */
export interface Sums {
  readonly mass: Float64Array;
  readonly first: Float64Array;
  readonly second: Float64Array;
}

/** A `cutoff` is in nats: posteriors further than that below a point's best are dropped. */
export interface Kernels {
  /** Filters `plane` to one channel. `mix` has a factor for each channel, then an offset. */
  resample(plane: Plane, mix: Float32Array, across: Taps, down: Taps, out: Float32Array): void;
  denseSift(image: Matrix, grid: SiftGrid, out: Float32Array): void;
  /** out = left * transpose(right), with `bias` added to each row. */
  multiply(left: Matrix, right: Matrix, bias: Float32Array, out: Float32Array): void;
  /** Returns the points' total log-likelihood. */
  assignExact(points: Matrix, gaussians: Gaussians, cutoff: number, out: Posteriors): number;
  /** Updates `cache`, and returns how many Gaussians it evaluated. */
  assignNeighbours(
    points: Matrix,
    gaussians: Gaussians,
    search: NeighbourSearch,
    cache: NeighbourCache,
    out: Posteriors,
  ): number;
  /** Returns how many Gaussians it evaluated. */
  assignPath(points: Matrix, gaussians: Gaussians, search: PathSearch, out: Posteriors): number;
  /** Adds to `sums`. */
  accumulate(points: Matrix, posteriors: Posteriors, means: Matrix, sums: Sums): void;
  /** Readies new memory for the kernels, and returns the offset of its first cache line. */
  prepare(bytes: Uint8Array): number;
  /** Lets this thread's later calls use that many threads. Results do not depend on it. */
  setThreads(threads: number): void;
}

export const CANDIDATES = 16;
/** Grid rows that a neighbour search takes at a time. It seeks neighbours within them only. */
export const BAND_ROWS = 16;
export const SIFT_CELLS = 4;
export const SIFT_DIMS = 128;

/** How many descriptors fit along a side of `pixels`. */
export function siftCount(pixels: number, { step, bin }: SiftGrid): number {
  return Math.max(0, Math.floor((pixels - (SIFT_CELLS - 1) * bin - 1) / step) + 1);
}

export function rowOf({ values, columns }: Matrix, row: number): Float32Array {
  return values.subarray(row * columns, (row + 1) * columns);
}
