// Arithmetic on tensors, each operation with its backward pass.
import type { RealMatrix, Reals, Transposed } from '../../kernels/types.js';
import { derived, filled, kernelsFor, scratch, type Tensor } from './tape.js';

const AS_THEY_ARE: Transposed = { left: false, right: false };
export const LEFT_TRANSPOSED: Transposed = { left: true, right: false };
export const RIGHT_TRANSPOSED: Transposed = { left: false, right: true };
const REPLACE = { scale: 1, adds: false };
const ADD = { scale: 1, adds: true };
/** Under a root, so that a slope stays finite at 0. */
export const TINY = 1e-12;

export const withoutGradient = ({ values, rows, columns }: Tensor): RealMatrix => ({ values, rows, columns });

/** The matrix product, times `scale`. */
export function times(a: Tensor, b: Tensor, transposed: Transposed = AS_THEY_ARE, scale = 1): Tensor {
  const { left, right } = transposed;
  const { multiplyInto } = kernelsFor(a);
  const out = scratch(a, left ? a.columns : a.rows, right ? b.rows : b.columns);
  multiplyInto(a, b, transposed, { scale, adds: false }, out.values);
  return derived(out, [a, b], (g) => {
    const writing = { scale, adds: true };
    if (a.gradient && left) multiplyInto(b, g, { left: right, right: true }, writing, a.gradient);
    else if (a.gradient) multiplyInto(g, b, { left: false, right: !right }, writing, a.gradient);
    if (b.gradient && right) multiplyInto(g, a, { left: true, right: left }, writing, b.gradient);
    else if (b.gradient) multiplyInto(a, g, { left: !left, right: false }, writing, b.gradient);
  });
}

/** One row. */
export const columnSums = (a: Tensor, scale = 1): Tensor => times(filled(a, 1, a.rows, scale), a);
export const columnMeans = (a: Tensor): Tensor => columnSums(a, 1 / a.rows);
/** One column. */
export const rowSums = (a: Tensor): Tensor => times(a, filled(a, a.columns, 1, 1));

export function addInto(target: Reals, source: RealMatrix, scale = 1): void {
  kernelsFor(source).combine(source, filled(source, 1, 1, scale), true, ADD, target);
}

/** Sums `gradient` over the rows and columns along which `repeated` was repeated. */
function gather(repeated: Tensor, gradient: RealMatrix): void {
  if (!repeated.gradient) return;
  const rows = repeated.rows < gradient.rows ? columnSums(gradient) : gradient;
  addInto(repeated.gradient, repeated.columns < rows.columns ? rowSums(rows) : rows);
}

/** A lone row or column of `b` is repeated. */
export function plus(a: Tensor, b: Tensor): Tensor {
  const out = scratch(a, a.rows, a.columns);
  kernelsFor(a).combine(a, b, false, REPLACE, out.values);
  return derived(out, [a, b], (g) => {
    gather(a, g);
    gather(b, g);
  });
}

/** The product value by value. A lone row or column of `b` is repeated. */
export function weighted(a: Tensor, b: Tensor): Tensor {
  const { combine } = kernelsFor(a);
  const out = scratch(a, a.rows, a.columns);
  combine(a, b, true, REPLACE, out.values);
  return derived(out, [a, b], (g) => {
    if (a.gradient) combine(g, b, true, ADD, a.gradient);
    if (b.gradient?.length === a.values.length) combine(g, a, true, ADD, b.gradient);
    else if (b.gradient) gather(b, weighted(g, withoutGradient(a)));
  });
}

export const scaled = (a: Tensor, factor: number): Tensor => weighted(a, filled(a, 1, 1, factor));
export const minus = (a: Tensor, b: Tensor): Tensor => plus(a, scaled(b, -1));
export const sumOfAll = (parts: readonly Tensor[]): Tensor => parts.reduce((total, part) => plus(total, part));
export const centred = (a: Tensor): Tensor => minus(a, columnMeans(a));
/** The mean of x x^T over the rows x. */
export const secondMoment = (a: Tensor): Tensor => times(a, a, LEFT_TRANSPOSED, 1 / a.rows);

/** A function of each value. `slope` is given the value and its result. */
export function mapped(a: Tensor, of: (x: number) => number, slope: (x: number, y: number) => number): Tensor {
  const { values, gradient } = a;
  const out = scratch(a, a.rows, a.columns);
  for (let i = 0; i < values.length; i++) out.values[i] = of(values[i]);
  return derived(out, [a], (g) => {
    for (let i = 0; gradient && i < values.length; i++) gradient[i] += g.values[i] * slope(values[i], out.values[i]);
  });
}

/** Of values that are 0 or more, but for rounding. */
export const power = (a: Tensor, exponent: number): Tensor =>
  mapped(
    a,
    (x) => (Math.max(x, 0) + TINY) ** exponent,
    (x, y) => (x > 0 ? (exponent * y) / (x + TINY) : 0),
  );

/** Rows of zeros stay so. */
export const unitRows = (a: Tensor): Tensor => weighted(a, power(rowSums(weighted(a, a)), -0.5));

/** sign(x) sqrt|x|, but straight within about `knee` of 0, where the root's slope has no bound. */
export function signedRoots(a: Tensor, knee: number): Tensor {
  const { values, gradient } = a;
  const out = scratch(a, a.rows, a.columns);
  for (let i = 0; i < values.length; i++)
    out.values[i] = values[i] / Math.sqrt(Math.sqrt(values[i] * values[i] + knee * knee));
  return derived(out, [a], (g) => {
    for (let i = 0; gradient && i < values.length; i++) {
      const square = values[i] * values[i] + knee * knee;
      gradient[i] += (g.values[i] * (square + knee * knee)) / (2 * square * Math.sqrt(Math.sqrt(square)));
    }
  });
}

/** The mean cross-entropy between each row's softmax and the same row of `targets`, which adds up to 1. */
export function crossEntropy(logits: Tensor, targets: RealMatrix): Tensor {
  const { rows, columns, gradient } = logits;
  const slopes = scratch(logits, rows, columns);
  let loss = 0;
  for (let first = 0; first < rows * columns; first += columns) {
    const row = Array.from(logits.values.subarray(first, first + columns));
    const best = Math.max(...row);
    const logTotal = best + Math.log(row.reduce((total, logit) => total + Math.exp(logit - best), 0));
    for (const [j, logit] of row.entries()) {
      loss += targets.values[first + j] * (logTotal - logit);
      slopes.values[first + j] = Math.exp(logit - logTotal) - targets.values[first + j];
    }
  }
  return derived(filled(logits, 1, 1, loss / rows), [logits], (g) => {
    if (gradient) addInto(gradient, slopes, g.values[0] / rows);
  });
}
