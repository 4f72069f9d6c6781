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

/** y = basis * x + bias. */
export interface Projection {
  /** A row for each output dimension. */
  readonly basis: Matrix;
  readonly bias: Float32Array;
}

/** Rows that are rounded to 16 bits. With n = `roundedWords`, word i of a row has its value i, and above that value n + i. */
export interface Held {
  readonly words: Int32Array;
  /** What one unit of each row is worth. */
  readonly steps: Float32Array;
  /** How many points each row stands for, up to MOST_REPEATS. At 0 it is empty. */
  readonly repeats: Uint8Array;
}

/** Projected rows. Only those whose `repeats` are above 0 are written. */
export interface Released {
  readonly values: Float32Array;
  readonly repeats: Uint8Array;
}

export const MOST_REPEATS = 12;
export const roundedWords = (dims: number): number => 16 * Math.ceil(dims / 32);

/** Diagonal Gaussians, a row each, in the form that scoring needs. */
export interface Gaussians {
  readonly means: Matrix;
  /** 1 / variance. */
  readonly precisions: Matrix;
  /** The logarithm of weight times density, at the mean. */
  readonly logPeaks: Float32Array;
  /** Above 1 they are q-Gaussians, with longer tails. Only `assignExact` heeds it. */
  readonly q: number;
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
  /** What each cell's posteriors sum to. A cell with 0 is passed over. */
  readonly repeats: Uint8Array;
}

export interface PathSearch {
  readonly gridWidth: number;
  readonly cutoff: number;
  readonly delta: number;
  /** Whether a skipped Gaussian keeps its last probability, rather than counting as zero. */
  readonly keepStale: boolean;
  /** Bounds distances rather than log-densities. The Gaussians must then be round and equal. */
  readonly euclidean: boolean;
}

/** Over Gaussians that are its nodes: the leaves first, parents after their children, and the root last. */
export interface Tree {
  readonly leaves: number;
  /** Node `leaves + i` has the `children` from `starts[i]` to `starts[i + 1]`. */
  readonly starts: Int32Array;
  readonly children: Int32Array;
  /** A node with a lower posterior is not followed. */
  readonly threshold: number;
  readonly cutoff: number;
}

/** `rows` rows of bits, each in `width` words. The width is even. */
export interface Bits {
  readonly words: Int32Array;
  readonly rows: number;
  readonly width: number;
}

/** For each component, the sums of p, p (x - mean) and p (x - mean)^2 over points x with posterior p. */
export interface Sums {
  readonly mass: Float64Array;
  readonly first: Float64Array;
  readonly second: Float64Array;
}

/** A square matrix. Row i has the entries from `starts[i]` to `starts[i + 1]`. */
export interface SparseMatrix {
  readonly starts: Int32Array;
  readonly targets: Int32Array;
  readonly values: Float32Array;
}

/** An image of `count` bands of floats, one whole band after another. */
export interface Bands {
  readonly values: Float32Array;
  readonly width: number;
  readonly height: number;
  readonly count: number;
}

/** Items put into `count` groups, numbered from 0. */
export interface Labels {
  readonly labels: Int32Array;
  readonly count: number;
}

/** A label for each pixel, and x and y of a whole shift for each label. */
export interface Moved extends Labels {
  readonly shifts: Int32Array;
  readonly width: number;
  readonly height: number;
}

/** Three bands of a byte each, in the low bytes of one word a pixel. */
export interface Packed {
  readonly colours: Int32Array;
  readonly width: number;
  readonly height: number;
}

export type Reals = Float32Array | Float64Array;

/** A matrix in either precision. The native kernels take floats only. */
export interface RealMatrix extends Omit<Matrix, 'values'> {
  readonly values: Reals;
}

/** Which factors of a product are transposed. */
export interface Transposed {
  readonly left: boolean;
  readonly right: boolean;
}

/** A result is multiplied by `scale`, and then replaces what is there or `adds` to it. */
export interface Writing {
  readonly scale: number;
  readonly adds: boolean;
}

export interface Recurrence {
  readonly product: number;
  readonly own: number;
  readonly old: number;
}

/** Regions, and the pairs of them that share a border. No pair is listed twice. */
export interface RegionGraph {
  readonly bands: number;
  readonly areas: Float64Array;
  /** Each region's sum of each band. */
  readonly sums: Float64Array;
  /** The two regions of each pair. */
  readonly ends: Int32Array;
  /** The length of each pair's border. */
  readonly lengths: Float32Array;
}

/** The columns of a superpixel's means. Motion is in working pixels, back to the frame before. */
export const COLOUR = 0;
export const TEXTURE = 3;
export const MOTION = 5;
export const FEATURES = 7;

/** What a unit of each cue adds to the gap between two superpixels. */
export interface Cues {
  /** For a unit of CIELAB. */
  readonly colour: number;
  readonly texture: number;
  /** For a pixel a frame. */
  readonly motion: number;
  /** For a mean strength of 1 along their border. */
  readonly boundary: number;
}

export interface SizedCues extends Cues {
  /** Of the smaller area, about, which the gap is multiplied by. */
  readonly sizePower: number;
}

/** Pairs of nodes, each once. */
export interface BorderList {
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly weights: Float64Array;
}

/** Superpixels, with FEATURES means each, and the boundary strength summed along each border. */
export interface Looks {
  readonly areas: Float64Array;
  readonly means: Matrix;
  readonly strengths: Float64Array;
}

/** Merging goes on while there are more `groups` than this, or the cost is below `cost`. */
export interface Stop {
  readonly groups: number;
  readonly cost: number;
}

/** Merges, in the order that they were made. */
export interface MergeList {
  /** Two for each: the number that the union keeps, and the other. `mergeRegions` keeps the lower. */
  readonly regions: Int32Array;
  readonly costs: Float64Array;
}

/** A graph whose every arc has a sister that runs the other way. Their weights may differ. */
export interface Network {
  readonly size: number;
  /** Node i has the arcs from `starts[i]` to `starts[i + 1]`. */
  readonly starts: Int32Array;
  readonly targets: Int32Array;
  readonly sisters: Int32Array;
  readonly weights: Float64Array;
  /** What the last cut sent along each arc. The next starts from it, which changes only the time that it takes. */
  readonly flows: Float64Array;
}

/** A set pays the `costs` of its nodes, and `scale` times the weights of the arcs that leave it within a group. */
export interface CutProblem {
  /** A node with a negative label is left out. */
  readonly groups: Labels;
  readonly costs: Float64Array;
  readonly scale: number;
}

/** How a frame is compared with the background. Floors are variances. */
export interface Comparison {
  /** In nats. */
  readonly threshold: number;
  readonly lumaFloor: number;
  readonly colourFloor: number;
  /** The share of the background's squared slope that counts as noise too. */
  readonly slack: number;
  /** The least share of its luma that a pixel in shadow keeps. */
  readonly darkestShadow: number;
}

/** A `cutoff` is in nats: posteriors further than that below a point's best are dropped. */
export interface Kernels {
  /** Filters `plane` to one channel. `mix` has a factor for each channel, then an offset. */
  resample(plane: Plane, mix: Float32Array, across: Taps, down: Taps, out: Float32Array): void;
  denseSift(image: Matrix, grid: SiftGrid, out: Float32Array): void;
  /** out = left * transpose(right), with `bias` added to each row. */
  multiply(left: Matrix, right: Matrix, bias: Float32Array, out: Float32Array): void;
  /** As `multiply`, but each row of both sides is first rounded to a 32,000th of its length. It takes half the time. */
  project(points: Matrix, projection: Projection, out: Float32Array): void;
  /**
   * A point whose squared distance to its row of `held` is under `limit` is counted there. Any other takes that row's
   * place, and the row is released, projected. With no points, all are released. Returns how many were.
   */
  holdStill(points: Matrix, projection: Projection, held: Held, limit: number, out: Released): number;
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
  /** Returns how many Gaussians it evaluated. */
  assignTree(points: Matrix, nodes: Gaussians, tree: Tree, out: Posteriors): number;
  /** Each row's dot product with `vector`, or the sum of (a - b)^2 / (|a| + |b|). */
  compareRows(rows: Matrix, vector: Float32Array, chiSquared: boolean, out: Float32Array): void;
  /** The first place from `from` on whose value is above `floor`, or else the length. */
  firstAbove(values: Float32Array, from: number, floor: number): number;
  /** The bounds of src/methods/search/sign-codes.ts, from three scalars a row. */
  boundProducts(rows: Bits, scalars: Float32Array, probe: Probe, out: Float32Array): void;
  /** Fills the square `out` below its diagonal with the dot products of the columns. */
  columnProducts(values: Float64Array, columns: number, out: Float64Array): void;
  /** The `Spectrum` of src/methods/maths/eigen.ts, from the lower triangle of a symmetric matrix. */
  eigen(matrix: Float64Array, values: Float64Array, vectors: Float64Array): void;
  /** The matrix product. */
  multiplyInto(left: RealMatrix, right: RealMatrix, transposed: Transposed, writing: Writing, out: Reals): void;
  /** Sums or products, value by value. A lone row or column of `other` is repeated. */
  combine(whole: RealMatrix, other: RealMatrix, multiplies: boolean, writing: Writing, out: Reals): void;
  /** exp(-rate * value), where a value below 0 counts as 0. */
  decay(values: Float32Array, rate: number, out: Float32Array): void;
  /** Of angles in whole turns. */
  cosines(turns: Float32Array, out: Float32Array): void;
  /** From each row of `points` to each column of `others`. Each is a lower triangle, then one over the root of each pivot. */
  steinDivergences(points: Matrix, others: Matrix, size: number, out: Float32Array): void;
  /** One pass of src/methods/scorer/svm.ts. A coefficient stays between 0 and its limit. Returns the largest change. */
  descendDual(
    kernel: Matrix,
    order: Int32Array,
    limits: Float64Array,
    coefficients: Float64Array,
    outputs: Float64Array,
  ): number;
  /** Adds to `sums`. */
  accumulate(points: Matrix, posteriors: Posteriors, means: Matrix, sums: Sums): void;
  /** A symmetric filter along both axes. `weights` is one row, from the centre outward. Edges repeat. */
  blur(image: Matrix, weights: Matrix, out: Float32Array): void;
  /** From luma and two colour differences to CIELAB. */
  toLab(components: Bands, out: Float32Array): void;
  /** From CIELAB to the words of a `Packed`, at LEVELS_A_UNIT. */
  packColours(lab: Bands, out: Int32Array): void;
  /** Improves x and y of each block in `vectors`: by its neighbours' vectors, then by all within `reach` of the best. */
  matchBlocks(now: Matrix, before: Matrix, reach: number, vectors: Int32Array): void;
  /** Cumani's contrast: the root of the larger eigenvalue. */
  contrast(image: Bands, writing: Writing, out: Float32Array): void;
  /** Two bands: `gain` times the root of the step to the next pixel across, and down. At an edge it is to the one before. */
  rootSteps(image: Matrix, gain: number, out: Float32Array): void;
  /** With r = value / (floor + weight * around), each value becomes r^2 / (1 + r^2). */
  saturate(around: Float32Array, floor: number, weight: number, values: Float32Array): void;
  /** table[index] for each of `indices`. Negative ones stay as they are. */
  lookUp(indices: Int32Array, table: Int32Array, out: Int32Array): void;
  /** Writes where each run of equal labels ends, and returns how many there are. No run goes on into the next row. */
  findRunEnds(labels: Int32Array, width: number, out: Int32Array): number;
  /** Grows a region from each seed. `pull` weighs squared distance from the seed against colour. */
  growRegions(image: Packed, seeds: Int32Array, pull: number, labels: Int32Array): void;
  /** Adds to each region's row of `sums` its area, and then the sum of each band. */
  sumRegions(image: Bands, regions: Labels, sums: Float64Array): void;
  /** Writes the two regions, the length and the summed strength of each border, and returns how many there are. */
  findBorders(strength: Matrix, regions: Labels, borders: Float64Array): number;
  /** Writes each group of `now`, a label of `before` that it lands on, and the pixels that do, judged by every `step`-th. Returns the pairs. */
  countOverlaps(now: Moved, groups: Labels, before: Labels, step: number, overlaps: Float64Array): number;
  /** The place of each of the `rows` along their principal axis. */
  alongMainAxis(vectors: Matrix, weights: Float64Array, rows: Int32Array, out: Float64Array): void;
  /** Improves each region's x and y in `motion`. `neighbours` has the cost of a pixel's disagreement with each. */
  refineMotion(now: Packed, before: Packed, regions: Labels, neighbours: SparseMatrix, motion: Float32Array): void;
  /** The full lambda-schedule, until a cost is above `lambda` or `out` is full. Returns how many merges it made. */
  mergeRegions(graph: RegionGraph, lambda: number, out: MergeList): number;
  /** Merges superpixels by their looks, cheapest first. A border's weight is its length. Returns how many merges it made. */
  mergeAlike(looks: Looks, borders: BorderList, cues: SizedCues, stop: Stop, out: MergeList): number;
  /** The same for a graph's nodes by their links, those of one region first, until `budget` are left. */
  mergeSure(degrees: Float64Array, regions: Int32Array, borders: BorderList, budget: number, out: MergeList): number;
  /** Marks the smallest of the sets that pay least, and updates the flows. */
  minCut(network: Network, problem: CutProblem, out: Uint8Array): void;
  /** out(x, y) = image(x + dx, y + dy), bilinearly. Edges repeat. */
  shiftImage(image: Matrix, dx: number, dy: number, out: Float32Array): void;
  /** Each pixel's log-odds of foreground. The frame has three bands, and the model BACKGROUND_BANDS. */
  compareBackground(frame: Bands, model: Float32Array, comparison: Comparison, out: Float32Array): void;
  /** Learns where `holds` is 0. Elsewhere it adds up, and at 1 the frame replaces the background. */
  learnBackground(frame: Bands, holds: Float32Array, rate: number, model: Float32Array): void;
  /** Four bands: the cost of the step from each pixel to the west, north-west, north and north-east. */
  stepCosts(image: Matrix, gamma: number, out: Float32Array): void;
  /** Lowers FIELDS interleaved distance maps along the steps. A pass is one scan forward and one back. */
  geodesicScan(costs: Bands, passes: number, fields: Float32Array): void;
  /** The distance from where logistic(odds / mu) is low, less that from where it is high. `nu` is what its whole range is worth. */
  signedDistances(odds: Float32Array, costs: Bands, mu: number, nu: number, out: Float32Array): void;
  /** Two fields are 0 where `signed` is above their radius, and two where it is below minus theirs. The rest is FAR. */
  seedFields(signed: Float32Array, radii: Float32Array, fields: Float32Array): void;
  /** Whether `outside` - `inside` + `lead` is above 0. Where both are FAR, whether `signed` is. */
  proposeMask(inside: OneField, outside: OneField, signed: Float32Array, lead: number, out: Uint8Array): void;
  /** Less the odds under the mask, lambda exp(-|difference in the guide| / eta) for each of the eight-way pairs that it cuts. */
  maskEnergy(mask: Uint8Array, odds: Matrix, guide: Float32Array, lambda: number, eta: number): number;
  /** The values above 0 in each square of TILE pixels a side. */
  countPositive(image: Matrix, out: Uint8Array): void;
  /** Writes y, x0 and x1 of each run of ones, and returns how many there are. `out` has room for the most that can be. */
  findRuns(mask: Uint8Array, width: number, out: Int32Array): number;
  /** Sets the pixels within `fringe` of the runs, which may reach outside. */
  paintRuns(runs: Int32Array, fringe: number, value: number, out: Matrix): void;
  /**
   * Summed over a blob's outline: its step in the frame, in the background, and in the change; and its length. Summed over its
   * pixels: the change, and those that are dimmed a little. Last, the correlation of its slopes with the background's.
   */
  measureBlob(runs: Int32Array, mask: Uint8Array, frame: Bands, model: Float32Array, out: Float64Array): void;
  /** The root of the least summed squared difference under any warping, to each column of `references`. */
  warpDistances(query: Float32Array, references: Matrix, out: Float32Array): void;
  /** out = product * sparse * block + own * block + old * out. */
  sparseStep(sparse: SparseMatrix, block: Matrix, factors: Recurrence, out: Float32Array): void;
  /** Readies new memory for the kernels, and returns the offset of its first cache line. */
  prepare(bytes: Uint8Array): number;
  /** Lets this thread's later calls use that many threads. Results do not depend on it. */
  setThreads(threads: number): void;
}

export const CANDIDATES = 16;
/** Grid rows that a neighbour search takes at a time. It seeks neighbours within them only. */
export const BAND_ROWS = 16;
/** Luma, two colour differences, the variance of luma and of colour, and how far a pixel is toward being replaced. */
export const BACKGROUND_BANDS = 6;
export const BLOB_TRAITS = 7;
export const FIELDS = 4;
export const LEVELS_A_UNIT = 2;
export const MOTION_BLOCK = 8;
export const SIFT_CELLS = 4;
export const SIFT_DIMS = 128;

/** How many descriptors fit along a side of `pixels`. */
export function siftCount(pixels: number, { step, bin }: SiftGrid): number {
  return Math.max(0, Math.floor((pixels - (SIFT_CELLS - 1) * bin - 1) / step) + 1);
}

export function rowOf({ values, columns }: Matrix, row: number): Float32Array {
  return values.subarray(row * columns, (row + 1) * columns);
}

/** The entries of a square matrix on and below its diagonal. */
export const triangleOf = (size: number): number => (size * (size + 1)) / 2;

export const QUERY_PLANES = 3;

/** A query, rounded to levels whose bits are in planes, lowest first. */
export interface Probe {
  readonly planes: Int32Array;
  readonly base: number;
  readonly step: number;
  readonly doubt: number;
}

export const TILE = 8;
/** The geodesic distance from nothing. */
export const FAR = 1e6;

/** One of FIELDS interleaved maps. */
export interface OneField {
  readonly fields: Float32Array;
  readonly field: number;
}
