// Functions of a positive semidefinite matrix S = U^T diag(l) U. With G the symmetrised gradient of f(S),
//
//   dL/dS = U^T [ (U G U^T)_ij (f(l_i) - f(l_j)) / (l_i - l_j) ] U        (Daleckii and Krein 1965)
//
// Each function gives that quotient in a form that holds on tied eigenvalues.
import { spectrumOf } from '../maths/eigen.js';
import {
  addInto,
  columnSums,
  LEFT_TRANSPOSED,
  plus,
  power,
  RIGHT_TRANSPOSED,
  rowSums,
  scaled,
  TINY,
  times,
  weighted,
} from './algebra.js';
import { identity } from './shapes.js';
import { derived, scratch, type Tensor } from './tape.js';

export interface Spectral {
  of(value: number): number;
  quotient(a: number, b: number): number;
}

export const ROOT: Spectral = {
  of: Math.sqrt,
  quotient: (a, b) => 1 / (Math.sqrt(a) + Math.sqrt(b) + TINY),
};

export const LOGARITHM: Spectral = {
  of: Math.log,
  quotient: (a, b) => (a === b ? 1 / a : Math.log1p((a - b) / b) / (a - b)),
};

export const INVERSE: Spectral = { of: (value) => 1 / value, quotient: (a, b) => -1 / (a * b) };

/** f(S + ridge I). */
export function matrixFunction(matrix: Tensor, { of, quotient }: Spectral, ridge: number): Tensor {
  const { rows: size, gradient } = matrix;
  const spectrum = spectrumOf(new Float64Array(matrix.values));
  const values = spectrum.values.map((value) => Math.max(value, 0) + ridge);
  const [vectors, results] = [scratch(matrix, size, size), scratch(matrix, size, 1)];
  vectors.values.set(spectrum.vectors);
  results.values.set(values.map(of));
  return derived(times(weighted(vectors, results), vectors, LEFT_TRANSPOSED), [matrix], (g) => {
    const turned = times(times(vectors, g), vectors, RIGHT_TRANSPOSED);
    const entries = turned.values;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) {
        entries[i * size + j] = ((entries[i * size + j] + entries[j * size + i]) / 2) * quotient(values[i], values[j]);
        entries[j * size + i] = entries[i * size + j];
      }
    }
    if (gradient) addInto(gradient, times(times(vectors, turned, LEFT_TRANSPOSED), vectors));
  });
}

export const diagonalOf = (matrix: Tensor): Tensor => columnSums(weighted(matrix, identity(matrix, matrix.rows)));

/** Nears the root by products alone (Wang et al. 2019, Eq. 10). Dividing by the trace first makes it converge. */
export function newtonSchulzRoot(matrix: Tensor, steps: number): Tensor {
  const trace = rowSums(diagonalOf(matrix));
  const oneAndAHalf = identity(matrix, matrix.rows, 1.5);
  let root = weighted(matrix, power(trace, -1));
  let inverse: Tensor | undefined;
  for (let step = 1; step <= steps; step++) {
    const factor = plus(scaled(inverse ? times(inverse, root) : root, -0.5), oneAndAHalf);
    root = times(root, factor);
    if (step < steps) inverse = inverse ? times(factor, inverse) : factor;
  }
  return weighted(root, power(trace, 0.5));
}
