// The shapes and constants that kernels take. contract.ts has the kernels themselves.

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

/** Stands for the descriptors of `image`. */
export interface SiftImage {
  readonly image: Matrix;
  readonly grid: SiftGrid;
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

export const CANDIDATES = 16;
/** Grid rows that a neighbour search takes at a time. It seeks neighbours within them only. */
export const BAND_ROWS = 16;
/** Luma, two colour differences, the variance of luma and of colour, and how far a pixel is toward being replaced. */
export const BACKGROUND_BANDS = 6;
export const BLOB_TRAITS = 7;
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

/** The ends are excluded. */
export interface Box {
  readonly x0: number;
  readonly y0: number;
  readonly x1: number;
  readonly y1: number;
}

export interface Field {
  /** Each pixel's log-odds of foreground. */
  readonly odds: Matrix;
  /** The picture whose edges the mask should follow. */
  readonly guide: Matrix;
}

export interface GeodesicModel {
  /** Pixels of distance for one level of the guide. */
  readonly gamma: number;
  /** Pixels of distance from a sure foreground to a sure background. It must be above the radii. */
  readonly nu: number;
  /** Log-odds are divided by this to make the soft mask. The paper's 5 suits odds that are not bounded. */
  readonly mu: number;
  /** A pair of neighbours with different labels costs lambda exp(-|difference| / eta). */
  readonly lambda: number;
  readonly eta: number;
}

export interface GeodesicFilters extends GeodesicModel {
  /** The field is blurred by these weights, from the centre outward, for the masks but not for their energies. */
  readonly bell: Float32Array;
  /** Each pair of these radii is one filter. */
  readonly specks: Float32Array;
  readonly holes: Float32Array;
}

/** One mask of zeros and ones, and one energy, for each filter: by `specks`, and then by `holes`. */
export interface Proposals {
  readonly masks: Uint8Array;
  readonly energies: Float64Array;
}

/** Red, green, blue and an unused byte for each pixel. */
export interface Preview {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8Array;
}

export interface JpegTables {
  /** A block's 64 coefficients in the order that they are written, and the step of each. */
  readonly order: Uint8Array;
  readonly steps: Uint8Array;
  /** For the 256 symbols of a block's mean, and then for those of the rest: 16 times the code, plus its length less 1. */
  readonly codes: Int32Array;
}

/** The most bytes that a picture's blocks can take: 28 bits a coefficient, and twice that if every byte is escaped. */
export const mostJpegBytes = ({ width, height }: Preview): number =>
  3 * 448 * Math.ceil(width / 8) * Math.ceil(height / 8);

/** Pixels of a frame, of which those count whose hold is 0 and whose level is below `most`. */
export interface PixelSample {
  readonly places: Int32Array;
  readonly holds: Float32Array;
  readonly most: number;
}

/**
 * The one sparse graph: undirected, with each edge in the rows of both its ends. Loops are not
 * stored. They matter only through the degrees, so a node's loop is its degree less its edges.
 */
export interface Graph {
  readonly size: number;
  /** Node i has the entries from `starts[i]` to `starts[i + 1]`. */
  readonly starts: Int32Array;
  readonly targets: Int32Array;
  readonly weights: Float64Array;
  readonly degrees: Float64Array;
}
