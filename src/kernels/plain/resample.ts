import type { Plane, Taps } from '../types.js';

export function resample(plane: Plane, mix: Float32Array, across: Taps, down: Taps, out: Float32Array): void {
  const { bytes, width, channels } = plane;
  const row = new Float64Array(width);
  for (let y = 0; y < down.weights.rows; y++) {
    row.fill(mix[channels]);
    for (let t = 0; t < down.weights.columns; t++) {
      const first = (down.starts[y] + t) * width * channels;
      for (let c = 0; c < channels; c++) {
        const weight = mix[c] * down.weights.values[y * down.weights.columns + t];
        for (let x = 0; x < width; x++) row[x] += weight * bytes[first + x * channels + c];
      }
    }
    const { values, rows: count, columns: taps } = across.weights;
    for (let x = 0; x < count; x++) {
      let sum = 0;
      for (let t = 0; t < taps; t++) sum += values[x * taps + t] * row[across.starts[x] + t];
      out[y * count + x] = sum;
    }
  }
}
