// What each kernel does. The native ones and their plain twins both keep to it.
import type {
  Bands,
  Bits,
  BorderList,
  Box,
  Comparison,
  CutProblem,
  Field,
  Gaussians,
  GeodesicFilters,
  Graph,
  Held,
  JpegTables,
  Labels,
  Looks,
  Matrix,
  MergeList,
  Moved,
  NeighbourCache,
  NeighbourSearch,
  Network,
  Packed,
  PathSearch,
  PixelSample,
  Plane,
  Posteriors,
  Preview,
  Probe,
  Projection,
  Proposals,
  RealMatrix,
  Reals,
  Recurrence,
  RegionGraph,
  Released,
  SiftGrid,
  SiftImage,
  SizedCues,
  SparseMatrix,
  Stop,
  Sums,
  Taps,
  Transposed,
  Tree,
  Writing,
} from './types.js';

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
  /** `denseSift` and then `holdStill`, with no descriptor leaving the cache in between. */
  holdSift(points: SiftImage, projection: Projection, held: Held, limit: number, out: Released): number;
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
  /** From luma and two colour differences to the bytes of a `Preview`. */
  toRgb(components: Bands, out: Uint8Array): void;
  /** Writes the scan of a baseline JPEG: each block's luma and colour differences in turn. Returns its length. */
  codeJpeg(picture: Preview, tables: JpegTables, out: Uint8Array): number;
  /** From CIELAB to the words of a `Packed`, at LEVELS_A_UNIT. */
  packColours(lab: Bands, out: Int32Array): void;
  /** Improves x and y of each block in `vectors`: by its neighbours' vectors, then by all within `reach` of the best. */
  matchBlocks(now: Matrix, before: Matrix, reach: number, vectors: Int32Array): void;
  /** The summed absolute difference of each whole block of `other` from its best match within `reach` in `image`. */
  matchedGap(image: Bands, other: Float32Array, reach: number): number;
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
  /** In place: what is below 0 becomes 0, is squared if asked, is kept to `most`, and gets `floor` added. NaN stays. */
  toPower(values: Float32Array, squares: boolean, most: number, floor: number): void;
  /** Adds up each `side` values of a row, and counts them. NaN and negative ones are passed over. */
  addCells(row: Float32Array, side: number, sums: Float32Array, counts: Float32Array): void;
  /** The full lambda-schedule, until a cost is above `lambda` or `out` is full. Returns how many merges it made. */
  mergeRegions(graph: RegionGraph, lambda: number, out: MergeList): number;
  /** Merges superpixels by their looks, cheapest first. A border's weight is its length. Returns how many merges it made. */
  mergeAlike(looks: Looks, borders: BorderList, cues: SizedCues, stop: Stop, out: MergeList): number;
  /** The same for a graph's nodes by their links, those of one region first, until `budget` are left. */
  mergeSure(degrees: Float64Array, regions: Int32Array, borders: BorderList, budget: number, out: MergeList): number;
  /** Marks the smallest of the sets that pay least, and updates the flows. */
  minCut(network: Network, problem: CutProblem, out: Uint8Array): void;
  /** Changes the labels, from the last node to the first, wherever that lowers the normalized cut. */
  moveNodes(graph: Graph, regions: Labels, passes: number): void;
  /** out(x, y) = image(x + dx, y + dy), bilinearly. Edges repeat. */
  shiftImage(image: Matrix, dx: number, dy: number, out: Float32Array): void;
  /** Each pixel's log-odds of foreground. The frame has three bands, and the model BACKGROUND_BANDS. */
  compareBackground(frame: Bands, model: Float32Array, comparison: Comparison, out: Float32Array): void;
  /** now - usual at each of the places, or NaN where it does not count. */
  sampleChanges(now: Float32Array, usual: Float32Array, samples: PixelSample, out: Float64Array): void;
  /** Learns where `holds` is 0. Elsewhere it adds up, and at 1 the frame replaces the background. */
  learnBackground(frame: Bands, holds: Float32Array, rate: number, model: Float32Array): void;
  /** The masks of src/methods/cleaning/geos.ts for a window of the field, as if nothing lay around it. */
  proposeMasks(field: Field, window: Box, filters: GeodesicFilters, out: Proposals): void;
  /** The values above 0 in each square of TILE pixels a side. */
  countPositive(image: Matrix, out: Uint8Array): void;
  /** Sets the pixels of a window of `mask` that are set in `part`. */
  addMask(part: Uint8Array, window: Box, mask: Uint8Array, width: number): void;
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
  /** A hint that a socket may hold so many unread bytes, which Node has no way to give. The system may allow fewer. */
  widenSocket(descriptor: number, bytes: number): void;
}
