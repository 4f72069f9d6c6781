// Ways to compare diagonal Gaussians (Li et al. 2017, Sec. III-C and Table I). The paper's own is the logarithm
// of the affine matrix [diag(sigma), mu; 0, 1], which has a closed form (Eq. 15):
//
//   q = [ log sigma,  mu log sigma / (sigma - 1) ]
import type { Matrix } from '../../kernels/types.js';
import { flattenCovariance } from '../manifolds/covariances.js';
import { columnMoments, product, rowsOf, squaredLengths, stack } from '../maths/matrix.js';
import { dot, sum } from '../maths/vector.js';

export interface Gaussian {
  readonly mean: Float32Array;
  readonly variance: Float32Array;
}

export function logEmbedding({ mean, variance }: Gaussian): Float32Array {
  const out = new Float32Array(2 * mean.length);
  for (let d = 0; d < mean.length; d++) {
    const excess = Math.sqrt(variance[d]) - 1;
    const log = Math.log1p(excess);
    out[d] = log;
    out[mean.length + d] = excess === 0 ? mean[d] : (mean[d] * log) / excess;
  }
  return out;
}

/** Eq. 19. */
const plainEmbedding = ({ mean, variance }: Gaussian): Float32Array =>
  Float32Array.of(...variance.map(Math.sqrt), ...mean);

/** Eq. 17: the logarithm of [Sigma + mu mu^T, mu; mu^T, 1]. */
export function spdEmbedding({ mean, variance }: Gaussian): Float32Array {
  const extended = [...mean, 1];
  const size = extended.length;
  const matrix = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) matrix[i * size + j] = extended[i] * extended[j] + (i === j ? (variance[i] ?? 0) : 0);
  }
  return flattenCovariance(matrix, Number.MIN_VALUE);
}

/** Eq. 18. The paper gives no F; this is the Fisher metric at the training set's Gaussian, whose mean is 0. */
export function tangentEmbedding({ mean, variance }: Gaussian, usual: Float32Array): Float32Array {
  const first = mean.map((value, d) => value / Math.sqrt(usual[d]));
  const out = new Float32Array((mean.length * (mean.length + 3)) / 2);
  out.set(first);
  for (let i = 0, at = first.length; i < first.length; i++) {
    for (let j = 0; j < i; j++) out[at++] = first[i] * first[j];
    out[at++] = (first[i] ** 2 + variance[i] / usual[i]) * Math.SQRT1_2;
  }
  return out;
}

/** The inner products that a coder needs. */
export interface Comparison {
  /** Of the atoms. */
  readonly among: Matrix;
  /** A row for each Gaussian against the atoms, and each one's with itself. */
  to(gaussians: readonly Gaussian[]): { products: Matrix; own: Float32Array };
}

/** The origin is moved to the atoms' mean, where floats keep the most digits. */
function byVectors(atoms: readonly Gaussian[], embed: (gaussian: Gaussian) => Float32Array): Comparison {
  const { mean } = columnMoments(stack(atoms.map(embed)));
  function vectorsOf(gaussians: readonly Gaussian[]): Matrix {
    const vectors = stack(gaussians.map(embed));
    for (const row of rowsOf(vectors)) for (let d = 0; d < row.length; d++) row[d] -= mean[d];
    return vectors;
  }
  const dictionary = vectorsOf(atoms);
  return {
    among: product(dictionary, dictionary),
    to(gaussians) {
      const vectors = vectorsOf(gaussians);
      return { products: product(vectors, dictionary), own: squaredLengths(vectors) };
    },
  };
}

type Gaps = (gaussians: readonly Gaussian[]) => Matrix;

function squaredGapsUnder({ among, to }: Comparison): Gaps {
  return (gaussians) => {
    const { products, own } = to(gaussians);
    const size = among.rows;
    const gapAt = (inner: number, at: number): number =>
      own[Math.floor(at / size)] + among.values[(at % size) * (size + 1)] - 2 * inner;
    return { ...products, values: products.values.map(gapAt) };
  };
}

/** The Kullback-Leibler divergences, both ways, added. That is a sum of products of one's moments with the other's. */
export function divergencesTo(atoms: readonly Gaussian[]): Gaps {
  function sides({ mean, variance }: Gaussian): Float32Array[] {
    const precision = variance.map((value) => 1 / value);
    const pulled = mean.map((value, d) => value * precision[d]);
    return [
      Float32Array.of(...variance.map((value, d) => value + mean[d] ** 2), ...mean, 1),
      Float32Array.of(
        ...precision.map((value) => value / 2),
        ...pulled.map((value) => -value),
        (dot(mean, pulled) - mean.length) / 2,
      ),
    ];
  }
  const joined = (parts: Float32Array[]): Float32Array => Float32Array.of(...parts[0], ...parts[1]);
  const dictionary = stack(atoms.map((atom) => joined(sides(atom).reverse())));
  return (gaussians) => product(stack(gaussians.map((own) => joined(sides(own)))), dictionary);
}

/** exp(-d / mean d), for kernel LLC. */
function byKernel(atoms: readonly Gaussian[], gapsOf: Gaps): Comparison {
  const unit = sum(gapsOf(atoms).values) / atoms.length ** 2;
  const to: Comparison['to'] = (gaussians) => {
    const gaps = gapsOf(gaussians);
    const values = gaps.values.map((gap) => Math.exp(-Math.max(gap, 0) / (unit > 0 ? unit : 1)));
    return { products: { ...gaps, values }, own: new Float32Array(gaps.rows).fill(1) };
  };
  return { among: to(atoms).products, to };
}

/** `usual` is the training set's variance in each dimension. */
export const COMPARISONS = {
  log: (atoms) => byVectors(atoms, logEmbedding),
  plain: (atoms) => byVectors(atoms, plainEmbedding),
  spd: (atoms) => byVectors(atoms, spdEmbedding),
  tangent: (atoms, usual) => byVectors(atoms, (gaussian) => tangentEmbedding(gaussian, usual)),
  'kl-kernel': (atoms) => byKernel(atoms, divergencesTo(atoms)),
  'spd-kernel': (atoms) => byKernel(atoms, squaredGapsUnder(byVectors(atoms, spdEmbedding))),
} satisfies Record<string, (atoms: readonly Gaussian[], usual: Float32Array) => Comparison>;
