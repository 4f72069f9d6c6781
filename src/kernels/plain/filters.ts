import type { Bands, Matrix, Writing } from '../types.js';

const clamp = (index: number, length: number): number => Math.min(Math.max(index, 0), length - 1);

export function blur({ values, rows, columns }: Matrix, { values: weights }: Matrix, out: Float32Array): void {
  const reach = weights.length - 1;
  const row = new Float64Array(columns);
  for (let y = 0; y < rows; y++) {
    row.fill(0);
    for (let t = -reach; t <= reach; t++) {
      const first = clamp(y + t, rows) * columns;
      for (let x = 0; x < columns; x++) row[x] += weights[Math.abs(t)] * values[first + x];
    }
    for (let x = 0; x < columns; x++) {
      let sum = 0;
      for (let t = -reach; t <= reach; t++) sum += weights[Math.abs(t)] * row[clamp(x + t, columns)];
      out[y * columns + x] = sum;
    }
  }
}

export function contrast(
  { values, width: columns, height, count }: Bands,
  { scale, adds }: Writing,
  out: Float32Array,
): void {
  const at = (band: number, x: number, y: number): number =>
    values[(band * height + clamp(y, height)) * columns + clamp(x, columns)];
  for (let i = 0; i < out.length; i++) {
    const x = i % columns;
    const y = Math.floor(i / columns);
    let e = 0;
    let f = 0;
    let g = 0;
    for (let band = 0; band < count; band++) {
      let dx = 0;
      let dy = 0;
      for (let t = -1; t <= 1; t++) {
        dx += (at(band, x + 1, y + t) - at(band, x - 1, y + t)) / 6;
        dy += (at(band, x + t, y + 1) - at(band, x + t, y - 1)) / 6;
      }
      e += dx * dx;
      f += dx * dy;
      g += dy * dy;
    }
    out[i] = (adds ? out[i] : 0) + scale * Math.sqrt((e + g + Math.hypot(e - g, 2 * f)) / 2);
  }
}

export function rootSteps({ values, rows, columns }: Matrix, gain: number, out: Float32Array): void {
  const next = (at: number, length: number): number => (at + 1 < length ? 1 : -Math.min(at, 1));
  for (let i = 0; i < values.length; i++) {
    const steps = [next(i % columns, columns), columns * next(Math.floor(i / columns), rows)];
    for (let band = 0; band < 2; band++)
      out[band * values.length + i] = gain * Math.sqrt(Math.abs(values[i + steps[band]] - values[i]));
  }
}

export function saturate(around: Float32Array, floor: number, weight: number, values: Float32Array): void {
  for (let i = 0; i < values.length; i++) {
    const ratio = values[i] / (floor + weight * around[i]);
    values[i] = (ratio * ratio) / (1 + ratio * ratio);
  }
}
