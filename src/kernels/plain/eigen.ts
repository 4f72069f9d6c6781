const MOST_SWEEPS = 60;
const TINY = 2 ** -1022;

function dot(a: Float64Array, b: Float64Array, count: number): number {
  let total = 0;
  for (let i = 0; i < count; i++) total += a[i] * b[i];
  return total;
}

function subtract(from: Float64Array, factor: number, row: Float64Array, count: number): void {
  for (let i = 0; i < count; i++) from[i] -= factor * row[i];
}

/** Leaves in row k the v of the reflection I - v v^T that cleared it. `beside[k]` joins rows k and k + 1. */
function tridiagonalise(rows: Float64Array[], diagonal: Float64Array, beside: Float64Array): void {
  for (let k = rows.length - 1; k > 0; k--) {
    const v = rows[k].subarray(0, k);
    const squares = dot(v, v, k);
    const length = (v[k - 1] < 0 ? -1 : 1) * Math.sqrt(squares);
    const half = squares + length * v[k - 1];
    diagonal[k] = rows[k][k];
    beside[k - 1] = -length;
    v[k - 1] += length;
    for (let i = 0; i < k; i++) v[i] *= half > TINY ? 1 / Math.sqrt(half) : 0;
    const q = v.map((_, i) => dot(rows[i], v, k));
    subtract(q, dot(q, v, k) / 2, v, k);
    for (let i = 0; i < k; i++) {
      subtract(rows[i], v[i], q, k);
      subtract(rows[i], q[i], v, k);
    }
  }
  diagonal[0] = rows[0][0];
}

function multiplyReflections(rows: Float64Array[]): void {
  for (const [k, v] of rows.entries()) {
    for (let i = 0; i < k; i++) subtract(rows[i], dot(rows[i], v, k), v, k);
    v.fill(0)[k] = 1;
  }
}

function rotate(above: Float64Array, below: Float64Array, cosine: number, sine: number): void {
  for (let j = 0; j < above.length; j++) {
    const old = below[j];
    below[j] = sine * above[j] + cosine * old;
    above[j] = cosine * above[j] - sine * old;
  }
}

/** One QL step on rows `top` to `bottom`, with Wilkinson's shift. */
function sweep(rows: Float64Array[], d: Float64Array, e: Float64Array, top: number, bottom: number): void {
  const slope = (d[top + 1] - d[top]) / (2 * e[top]);
  let g = d[bottom] - d[top] + e[top] / (slope + (slope < 0 ? -1 : 1) * Math.hypot(slope, 1));
  let [sine, cosine, moved] = [1, 1, 0];
  for (let i = bottom; i > top; i--) {
    const f = sine * e[i - 1];
    const b = cosine * e[i - 1];
    e[i] = Math.sqrt(f * f + g * g);
    sine = e[i] > 0 ? f / e[i] : 0;
    cosine = e[i] > 0 ? g / e[i] : 1;
    g = d[i] - moved;
    const r = (d[i - 1] - g) * sine + 2 * cosine * b;
    moved = sine * r;
    d[i] = g + moved;
    g = cosine * r - b;
    rotate(rows[i - 1], rows[i], cosine, sine);
  }
  d[top] -= moved;
  e[top] = g;
  e[bottom] = 0;
}

function diagonalise(rows: Float64Array[], diagonal: Float64Array, beside: Float64Array): void {
  const negligible = (i: number): boolean =>
    Math.abs(beside[i]) <= Number.EPSILON * (0.5 + Math.abs(diagonal[i]) + Math.abs(diagonal[i + 1]));
  for (let top = 0; top < rows.length; top++) {
    for (let count = 0; count < MOST_SWEEPS; count++) {
      let bottom = top;
      while (bottom + 1 < rows.length && !negligible(bottom)) bottom++;
      if (bottom === top) break;
      sweep(rows, diagonal, beside, top, bottom);
    }
  }
}

export function eigen(matrix: Float64Array, values: Float64Array, vectors: Float64Array): void {
  const size = values.length;
  if (size === 0) return;
  const lower = matrix.map((value, at) => (at % size <= at / size ? value : 0));
  const largest = lower.reduce((most, value) => Math.max(most, Math.abs(value)), TINY);
  const rows = Array.from(values, (_, i) =>
    values.map((_, j) => lower[Math.max(i, j) * size + Math.min(i, j)] / largest),
  );
  const [diagonal, beside] = [new Float64Array(size), new Float64Array(size)];
  tridiagonalise(rows, diagonal, beside);
  multiplyReflections(rows);
  diagonalise(rows, diagonal, beside);
  const order = rows.map((_, i) => i).sort((i, j) => diagonal[j] - diagonal[i]);
  for (const [rank, i] of order.entries()) {
    const peak = rows[i].reduce((most, value) => (Math.abs(value) > Math.abs(most) ? value : most));
    values[rank] = diagonal[i] * largest;
    vectors.set(peak < 0 ? rows[i].map((value) => -value) : rows[i], rank * size);
  }
}
