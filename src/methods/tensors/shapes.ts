// Operations that only move a tensor's values.
import { type RealMatrix, triangleOf } from '../../kernels/types.js';
import { addInto } from './algebra.js';
import { derived, filled, scratch, type Tensor } from './tape.js';

export function identity(like: RealMatrix, size: number, value = 1): RealMatrix {
  const out = filled(like, size, size, 0);
  for (let i = 0; i < size; i++) out.values[i * (size + 1)] = value;
  return out;
}

/** A view, with as many rows as the values fill. */
export function reshaped({ values, gradient }: Tensor, columns: number): Tensor {
  return { values, rows: values.length / columns, columns, gradient };
}

export const flat = (a: Tensor): Tensor => reshaped(a, a.values.length);

/** A view of rows [begin, end). */
export function rowsBetween({ values, columns, gradient }: Tensor, begin: number, end: number): Tensor {
  const range = [begin * columns, end * columns];
  return { values: values.subarray(...range), rows: end - begin, columns, gradient: gradient?.subarray(...range) };
}

export function columnsBetween(a: Tensor, begin: number, end: number): Tensor {
  const { rows, columns, values, gradient } = a;
  const width = end - begin;
  if (width === columns) return a;
  const out = scratch(a, rows, width);
  for (let i = 0; i < rows; i++) out.values.set(values.subarray(i * columns + begin, i * columns + end), i * width);
  return derived(out, [a], (g) => {
    for (let i = 0; gradient && i < rows; i++) {
      for (let j = 0; j < width; j++) gradient[i * columns + begin + j] += g.values[i * width + j];
    }
  });
}

/** Each part's values as one row. */
export function stacked(parts: readonly Tensor[]): Tensor {
  const out = scratch(parts[0], parts.length, parts[0].values.length);
  for (const [i, { values }] of parts.entries()) out.values.set(values, i * out.columns);
  return derived(out, parts, (g) => {
    for (const [i, { gradient }] of parts.entries()) if (gradient) addInto(gradient, rowsBetween(g, i, i + 1));
  });
}

/** Matrices of one shape, side by side. */
export function beside(parts: readonly Tensor[]): Tensor {
  if (parts.length === 1) return parts[0];
  const rows = Array.from({ length: parts[0].rows }, (_, i) => parts.map((part) => rowsBetween(part, i, i + 1)));
  return reshaped(stacked(rows.flat()), parts.length * parts[0].columns);
}

/** One triangle of a symmetric matrix, as a row with the same length: the entries off the diagonal are times root 2. */
export function triangle(a: Tensor): Tensor {
  const { rows: size, values, gradient } = a;
  const out = scratch(a, 1, triangleOf(size));
  for (let i = 0, at = 0; i < size; i++) {
    for (let j = i; j < size; j++) out.values[at++] = values[i * size + j] * (i === j ? 1 : Math.SQRT2);
  }
  return derived(out, [a], (g) => {
    for (let i = 0, at = 0; gradient && i < size; i++) {
      for (let j = i; j < size; j++) gradient[i * size + j] += g.values[at++] * (i === j ? 1 : Math.SQRT2);
    }
  });
}
