import { normal } from '../../src/methods/maths/random.js';
import { rowSums, weighted } from '../../src/methods/tensors/algebra.js';
import { flat } from '../../src/methods/tensors/shapes.js';
import { propagate, variable, withTape } from '../../src/methods/tensors/tape.js';

export const doubles = (rows, columns, value) => ({
  values: Float64Array.from({ length: rows * columns }, (_, at) => value(Math.floor(at / columns), at % columns)),
  rows,
  columns,
});
export const gaussian = (rows, columns, random) => doubles(rows, columns, () => normal(random));
export const eye = (size, value = 1) => doubles(size, size, (i, j) => (i === j ? value : 0));
export const entry = ({ values, columns }, i, j) => values[i * columns + j];
export const turned = (a) => doubles(a.columns, a.rows, (i, j) => entry(a, j, i));
export const total = (count, term) =>
  Array.from({ length: count }, (_, i) => term(i)).reduce((sum, own) => sum + own, 0);
export const inner = (a, b) => total(a.length, (i) => a[i] * b[i]);

/** The product by its definition. */
export const naive = (...factors) =>
  factors.reduce((a, b) =>
    doubles(a.rows, b.columns, (i, j) => total(a.columns, (k) => entry(a, i, k) * entry(b, k, j))),
  );

/** Descriptors whose covariance is exactly the identity. */
export const white = (dims) =>
  doubles(2 * dims, dims, (i, j) => (i >> 1 === j ? (i % 2 ? -1 : 1) * Math.sqrt(dims) : 0));

/** A lone value that depends on every output, each in its own way. */
export const mixOf = (outputs) =>
  rowSums(
    weighted(
      flat(outputs),
      doubles(1, outputs.values.length, (_, j) => Math.sin(1 + j)),
    ),
  );

/** `loss` takes an object of tensors. */
export function gradientsOf(loss, tensors) {
  return withTape(() => {
    const variables = Object.fromEntries(Object.entries(tensors).map(([name, own]) => [name, variable(own)]));
    propagate(loss(variables));
    return Object.fromEntries(Object.entries(variables).map(([name, { gradient }]) => [name, gradient]));
  });
}

/** For each tensor, how far its gradient is from central differences along a few directions, and how large it is. */
export function gradientErrors(loss, tensors, random) {
  const STEP = 1e-6;
  const gradients = gradientsOf(loss, tensors);
  return Object.entries(tensors).map(([name, own]) => {
    const errors = [0, 1, 2].map(() => {
      const direction = own.values.map(() => normal(random));
      const at = (step) => {
        const values = own.values.map((value, i) => value + step * direction[i]);
        return withTape(() => loss({ ...tensors, [name]: { ...own, values } }).values[0]);
      };
      return Math.abs((at(STEP) - at(-STEP)) / (2 * STEP) - inner(gradients[name], direction));
    });
    return { name, error: Math.max(...errors), size: Math.hypot(...gradients[name]) };
  });
}
