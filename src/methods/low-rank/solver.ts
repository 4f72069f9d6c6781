// Multi-scale low-rank representation (Liu, Lin and Yuille 2013). At each scale the descriptors X are written as
// mixes of each other, X = XZ + E, for the least
//
//   sum over scales of (|Z|_* + lambda |E|_1 + beta tr(Z'Q)) + gamma |CZ|^2        (Eq. 11)
//
// by augmented Lagrange multipliers (Algorithm 1). A descriptor is a row here, so every matrix is the paper's transposed.
//
// Departures: the printed lambda makes Z = 0, so it is larger. The penalty starts where J is first other than 0 and
// grows faster, and the tolerance is what single precision allows.
import type { Matrix } from '../../kernels/types.js';
import { spectrumOf } from '../maths/eigen.js';
import { product, transpose, zeros } from '../maths/matrix.js';
import { consistent, type Parents, plus } from './cross-scale.js';

export interface Scale {
  readonly descriptors: Matrix;
  /** Q. It may come from the picture's own patches or from elsewhere. */
  readonly replication: Matrix;
}

export interface LowRankWeights {
  readonly lambda: number;
  readonly beta: number;
  readonly gamma: number;
}

const PENALTY = { first: 0.1, growth: 1.3, most: 1e4 };
const TOLERANCE = 1e-3;
const MOST_STEPS = 100;

/** A function of a symmetric matrix, by what it does to each eigenvalue. */
function functionOf({ values: entries, rows }: Matrix, change: (value: number) => number): Matrix {
  const { values, vectors } = spectrumOf(new Float64Array(entries));
  const factors = values.map(change);
  const [basis, scaled] = [zeros(rows, rows), zeros(rows, rows)];
  for (let k = 0; k < rows; k++) {
    for (let i = 0; i < rows; i++) {
      basis.values[i * rows + k] = vectors[k * rows + i];
      scaled.values[i * rows + k] = factors[k] * vectors[k * rows + i];
    }
  }
  return product(scaled, basis);
}

/** Lowers every singular value by `amount`, to no less than 0. */
export function shrinkSingularValues(matrix: Matrix, amount: number): Matrix {
  const columns = transpose(matrix);
  const kept = (square: number): number => (square > amount * amount ? 1 - amount / Math.sqrt(square) : 0);
  return product(matrix, functionOf(product(columns, columns), kept));
}

function largest({ values }: Matrix): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) most = Math.max(most, Math.abs(values[i]));
  return most;
}

/** One scale's unknowns, by the paper's letters. Y, V and U are the multipliers. */
export interface Unknowns {
  readonly E: Matrix;
  readonly Y: Matrix;
  readonly V: Matrix;
  readonly U: Matrix;
}

/** Step 2. `inverse` is that of I + the descriptors' dot products. */
export function fitMixes(
  scale: Scale,
  inverse: Matrix,
  Z: Matrix,
  { E, Y, U }: Unknowns,
  beta: number,
  mu: number,
): Matrix {
  const X = scale.descriptors;
  const explained = product(plus(plus(X, -1, E), 1 / mu, Y), X);
  return product(plus(plus(explained, 1, Z), 1 / mu, plus(U, -beta, scale.replication)), inverse);
}

export const inverseFor = ({ descriptors }: Scale): Matrix =>
  functionOf(product(descriptors, descriptors), (value) => 1 / (1 + value));

/** Z at each scale, finest first. */
export function lowRankMixes(
  scales: readonly Scale[],
  family: Parents,
  { lambda, beta, gamma }: LowRankWeights,
): readonly Matrix[] {
  const inverses = scales.map(inverseFor);
  const columns = scales.map(({ descriptors }) => transpose(descriptors));
  let Z: readonly Matrix[] = scales.map(({ descriptors: { rows } }) => zeros(rows, rows));
  let unknowns = scales.map(({ descriptors: X }, s): Unknowns => {
    const none = zeros(X.rows, X.columns);
    return { E: none, Y: none, V: Z[s], U: Z[s] };
  });
  for (let step = 0, worst = Infinity; step < MOST_STEPS && worst > TOLERANCE; step++) {
    const mu = Math.min(PENALTY.most, PENALTY.first * PENALTY.growth ** step);
    const J = Z.map((own, s) => shrinkSingularValues(plus(own, 1 / mu, unknowns[s].V), 1 / mu));
    const P = Z.map((own, s) => fitMixes(scales[s], inverses[s], own, unknowns[s], beta, mu));
    const halves = unknowns.map(({ V, U }, s) => {
      const both = plus(plus(J[s], 1, P[s]), -1 / mu, plus(V, 1, U));
      return plus(both, -0.5, both);
    });
    Z = consistent(halves, family, gamma / mu);
    worst = 0;
    unknowns = unknowns.map(({ Y, V, U }, s) => {
      const missed = plus(scales[s].descriptors, -1, product(P[s], columns[s]));
      const E = plus(missed, 1 / mu, Y);
      for (let i = 0; i < E.values.length; i++)
        E.values[i] -= Math.max(-lambda / mu, Math.min(lambda / mu, E.values[i]));
      const gaps = [plus(missed, -1, E), plus(Z[s], -1, J[s]), plus(Z[s], -1, P[s])];
      worst = Math.max(worst, ...gaps.map(largest));
      return { E, Y: plus(Y, mu, gaps[0]), V: plus(V, mu, gaps[1]), U: plus(U, mu, gaps[2]) };
    });
  }
  return Z;
}
