export function dot(a: Float32Array, b: Float32Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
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

/** What `values[rank]` would be after a sort, which puts NaN last. It reorders them (Hoare's selection). */
export function select(values: Float64Array, rank: number): number {
  let high = -1;
  for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) values[++high] = values[i];
  if (!(rank >= 0 && rank <= high)) return NaN;
  for (let low = 0; low < high; ) {
    const pivot = values[rank];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const first = values[i];
      values[i++] = values[j];
      values[j--] = first;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
  return values[rank];
}

/** The value that `share` of the others lie below. NaN if there are none. */
export function quantile(values: ArrayLike<number>, share: number): number {
  return select(new Float64Array(values), Math.min(values.length - 1, Math.floor(share * values.length)));
}

export function squaredGap(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += (a[i] - b[i]) ** 2;
  return total;
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** Where the first of the largest values is. */
export function argMax(values: ArrayLike<number>): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] > values[best]) best = i;
  return best;
}

/** 0 to `count - 1`. */
export function indices(count: number): number[] {
  const all: number[] = [];
  for (let i = 0; i + 1 <= count; i++) all.push(i);
  return all;
}

/** Up to `most` whole numbers below `total`, evenly apart. */
export function spreadIndices(total: number, most: number): number[] {
  const count = Math.min(total, most);
  return indices(count).map((i) => Math.floor((i * total) / count));
}

export const isZero = (values: Float32Array): boolean => values.every((value) => value === 0);

/** From logarithms to shares that add up to 1, in place. */
export function softmax(values: Float32Array): Float32Array {
  const best = values[argMax(values)];
  for (let i = 0; i < values.length; i++) values[i] = Math.exp(values[i] - best);
  const total = sum(values);
  for (let i = 0; i < values.length; i++) values[i] /= total;
  return values;
}
