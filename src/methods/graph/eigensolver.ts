// The smallest eigenpairs of a graph's normalized Laplacian, by Chebyshev-filtered subspace iteration
// (Zhou, Saad, Tiago and Chelikowsky 2006). It needs only sparse products, and unlike Lanczos it can
// start from a whole block of vectors, so the last frame's answer leaves little to do.
import { kernels } from '../../kernels/load.js';
import type { Matrix, SparseMatrix } from '../../kernels/types.js';
import { symmetricEigen } from '../maths/eigen.js';
import { columnDots, firstColumns, product, scaled, zeros } from '../maths/matrix.js';
import { seededRandom } from '../maths/random.js';
import { type Graph, outerDegrees } from './graph.js';

/** The most that one filter may favour a vector. Floats lose the others' directions beyond that. */
const MOST_GAIN = 50;
/** Noise added to every starting vector, so that they are independent whatever was given. */
const START_NOISE = 0.02;
const LEAST_PIVOT = 1e-6;

export interface Spectrum {
  /** Smallest first. */
  readonly values: readonly number[];
  /** A row for each node, and a column for each solution of L f = lambda D f. */
  readonly vectors: Matrix;
}

export interface Solving {
  readonly count: number;
  /** Estimates of the vectors, in the same layout. */
  readonly start?: Matrix;
  readonly rounds: number;
  /** The most sparse products in one round. */
  readonly degree: number;
}

/** D^-1/2 (D - W) D^-1/2, and a bound on its eigenvalues. */
function laplacianOf(graph: Graph): { laplacian: SparseMatrix; bound: number } {
  const { size, starts, targets, weights, degrees } = graph;
  const outer = outerDegrees(graph);
  const scales = degrees.map((degree) => 1 / Math.sqrt(degree));
  const laplacian = {
    starts: starts.map((start, node) => start + node),
    targets: new Int32Array(targets.length + size),
    values: new Float32Array(targets.length + size),
  };
  let bound = 1e-9;
  for (let node = 0, at = 0; node < size; node++) {
    laplacian.targets[at] = node;
    laplacian.values[at++] = outer[node] / degrees[node];
    bound = Math.max(bound, (2 * outer[node]) / degrees[node]);
    for (let i = starts[node]; i < starts[node + 1]; i++) {
      laplacian.targets[at] = targets[i];
      laplacian.values[at++] = -weights[i] * scales[node] * scales[targets[i]];
    }
  }
  return { laplacian, bound };
}

/** D^1/2 as a column. */
function rootDegrees({ size, degrees }: Graph): Matrix {
  const roots = zeros(size, 1);
  for (let node = 0; node < size; node++) roots.values[node] = Math.sqrt(degrees[node]);
  return roots;
}

/** The inverse of the Cholesky factor of a block's dot products: it makes the block orthonormal. */
function whitening({ values: products, rows: size }: Matrix): Matrix {
  const lower = new Float64Array(size * size);
  const inverse = zeros(size, size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = products[i * size + j];
      for (let k = 0; k < j; k++) rest -= lower[i * size + k] * lower[j * size + k];
      const floor = LEAST_PIVOT * products[i * size + i];
      lower[i * size + j] = j < i ? rest / lower[j * size + j] : Math.sqrt(Math.max(rest, floor));
    }
    for (let j = 0; j <= i; j++) {
      let rest = j === i ? 1 : 0;
      for (let k = j; k < i; k++) rest -= lower[i * size + k] * inverse.values[k * size + j];
      inverse.values[i * size + j] = rest / lower[i * size + i];
    }
  }
  return inverse;
}

/** The best approximations to eigenpairs that lie in the span of `block` (Rayleigh-Ritz). */
function ritzPairs(laplacian: SparseMatrix, block: Matrix): Spectrum {
  const basis = product(block, whitening(columnDots(block, block)));
  const image = zeros(basis.rows, basis.columns);
  kernels().sparseStep(laplacian, basis, { product: -1, own: 0, old: 0 }, image.values);
  const { values: small, rows: size } = columnDots(basis, image);
  const rows = Array.from({ length: size }, (_, i) =>
    new Float64Array(size).map((_cell, j) => (small[i * size + j] + small[j * size + i]) / 2),
  );
  const { values, vectors } = symmetricEigen(rows);
  return { values: values.map((negated) => Math.max(0, -negated)), vectors: product(basis, vectors) };
}

/** Damps the parts of `block` whose eigenvalues lie between `from` and `bound`. It overwrites `block`. */
function filter(laplacian: SparseMatrix, block: Matrix, from: number, bound: number, most: number): Matrix {
  const centre = (bound + from) / 2;
  const radius = (bound - from) / 2;
  const degree = Math.max(1, Math.min(most, Math.floor(Math.acosh(MOST_GAIN) / Math.acosh(centre / radius))));
  let current = block;
  let before = zeros(block.rows, block.columns);
  for (let step = 0; step < degree; step++) {
    const scale = (step === 0 ? 1 : 2) / radius;
    kernels().sparseStep(laplacian, current, { product: -scale, own: scale * centre, old: -1 }, before.values);
    [current, before] = [before, current];
  }
  return current;
}

function startingBlock(roots: Matrix, count: number, start: Matrix | undefined): Matrix {
  const size = roots.rows;
  const block = start?.rows === size && start.columns === count ? scaled(start, roots) : zeros(size, count);
  const random = seededRandom(size);
  const noise = START_NOISE / Math.sqrt(size);
  const { values } = block;
  for (let i = 0; i < values.length; i++) values[i] += noise * (random() - 0.5);
  return block;
}

/** Up to `count` eigenpairs. The last few converge slowest, so ask for more than you need. Degrees must be above 0. */
export function smallestEigenpairs(graph: Graph, { count: wanted, start, rounds, degree }: Solving): Spectrum {
  const { laplacian, bound } = laplacianOf(graph);
  const count = Math.min(wanted, graph.size);
  const roots = rootDegrees(graph);
  let pairs: Spectrum;
  if (graph.size <= 2 * count) {
    // A block this wide would be nearly dependent, and the whole space costs little more.
    const identity = zeros(graph.size, graph.size);
    for (let node = 0; node < graph.size; node++) identity.values[node * (graph.size + 1)] = 1;
    const { values, vectors } = ritzPairs(laplacian, identity);
    pairs = { values: values.slice(0, count), vectors: firstColumns(vectors, count) };
  } else {
    pairs = ritzPairs(laplacian, startingBlock(roots, count, start));
    for (let round = 0; round < rounds; round++) {
      const from = Math.min(Math.max(pairs.values[count - 1], 1e-6 * bound), 0.9 * bound);
      pairs = ritzPairs(laplacian, filter(laplacian, pairs.vectors, from, bound, degree));
    }
  }
  for (let node = 0; node < graph.size; node++) roots.values[node] = 1 / roots.values[node];
  return { ...pairs, vectors: scaled(pairs.vectors, roots) };
}
