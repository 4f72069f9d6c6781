export function dot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Scales `values` to length 1, in place. A vector of zeros stays as it is. */
export function normalise(values: Float32Array): Float32Array {
  const scale = 1 / (Math.sqrt(dot(values, values)) || 1);
  for (let i = 0; i < values.length; i++) values[i] *= scale;
  return values;
}

/** The parts end to end. A lone part is returned as it is. */
export function concatenate(parts: readonly Float32Array[]): Float32Array {
  if (parts.length === 1) return parts[0];
  const whole = new Float32Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** The value that `share` of the others lie below. NaN if there are none. */
export function quantile(values: ArrayLike<number>, share: number): number {
  return Float64Array.from(values).sort()[Math.min(values.length - 1, Math.floor(share * values.length))] ?? NaN;
}
