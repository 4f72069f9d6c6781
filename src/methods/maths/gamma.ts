// The gamma function's relatives, for the statistics of speckle.

/** Below this, an argument is raised by recurrence before an asymptotic series is used. */
const SERIES_FROM = 8;
const PRECISION = 1e-12;

/** ln Gamma(x), by Stirling's series. */
export function logGamma(x: number): number {
  if (x < SERIES_FROM) return logGamma(x + 1) - Math.log(x);
  const square = x * x;
  const series = (1 / 12 - (1 / 360 - (1 / 1260 - 1 / (1680 * square)) / square) / square) / x;
  return (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + series;
}

/** The slope of ln Gamma(x). */
export function digamma(x: number): number {
  if (x < SERIES_FROM) return digamma(x + 1) - 1 / x;
  const square = x * x;
  return Math.log(x) - 1 / (2 * x) - (1 / 12 - (1 / 120 - 1 / (252 * square)) / square) / square;
}

/** The variance of the logarithm of a gamma variable of shape x. */
export function trigamma(x: number): number {
  if (x < SERIES_FROM) return trigamma(x + 1) + 1 / (x * x);
  const square = x * x;
  return (1 + (1 / 2 + (1 / 6 - (1 / 30 - 1 / (42 * square)) / square) / x) / x) / x;
}

export function inverseTrigamma(variance: number): number {
  let x = 1 / variance + 1 / Math.sqrt(variance);
  // x trigamma(x) changes slowly, so its square root is a contraction at either extreme.
  for (let i = 0; i < 40; i++) x *= Math.sqrt(trigamma(x) / variance);
  return x;
}

/** x^shape e^-x / Gamma(shape): the density at x, times x. */
export function gammaKernel(shape: number, x: number): number {
  return Math.exp(shape * Math.log(x) - x - logGamma(shape));
}

/** The chance that a gamma variable of scale 1 is above x: by a series near the mean, and a continued fraction beyond. */
export function gammaTail(shape: number, x: number): number {
  if (x < shape + 1) {
    let sum = 0;
    for (let n = 1, term = 1 / shape; term > PRECISION * sum; term *= x / (shape + n++)) sum += term;
    return 1 - sum * gammaKernel(shape, x);
  }
  let fraction = 0;
  for (let n = Math.ceil(40 + 4 * Math.sqrt(shape)); n > 0; n--) {
    fraction = (n * (shape - n)) / (x + 2 * n + 1 - shape + fraction);
  }
  return gammaKernel(shape, x) / (x + 1 - shape + fraction);
}

/** The x with gammaTail(shape, x) = tail, for a tail below a half. Newton's method on the tail's logarithm. */
export function gammaQuantile(shape: number, tail: number): number {
  let x = shape + Math.sqrt(-2 * shape * Math.log(tail)) - Math.log(tail);
  for (let i = 0; i < 60; i++) {
    const above = gammaTail(shape, x);
    const step = (Math.log(above / tail) * above * x) / gammaKernel(shape, x);
    x = Math.max(x + step, x / 4);
    if (Math.abs(step) < 1e-8 * x) break;
  }
  return x;
}

/** The chance that a standard normal variable is above z, for z above 0. */
export const normalTail = (z: number): number => gammaTail(0.5, (z * z) / 2) / 2;
export const normalQuantile = (tail: number): number => Math.sqrt(2 * gammaQuantile(0.5, 2 * tail));
