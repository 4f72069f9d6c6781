import type { Bands, Comparison, Matrix, PixelSample } from '../types.js';

const SURE = 10;
const WHITE = 255;

const visible = (level: number): number => Math.max(0, Math.min(level, WHITE));

const clamp = (value: number, limit: number): number => Math.max(-limit, Math.min(value, limit));

export function shiftImage({ values, rows, columns }: Matrix, dx: number, dy: number, out: Float32Array): void {
  const [left, top] = [Math.floor(dx), Math.floor(dy)];
  const at = (x: number, y: number): number =>
    values[Math.max(0, Math.min(y, rows - 1)) * columns + Math.max(0, Math.min(x, columns - 1))];
  const between = (x: number, y: number): number => at(x, y) + (dy - top) * (at(x, y + 1) - at(x, y));
  for (let i = 0; i < out.length; i++) {
    const x = (i % columns) + left;
    const y = Math.floor(i / columns) + top;
    out[i] = between(x, y) + (dx - left) * (between(x + 1, y) - between(x, y));
  }
}

export function compareBackground(
  { values: now, width, height }: Bands,
  model: Float32Array,
  comparison: Comparison,
  out: Float32Array,
): void {
  const area = width * height;
  for (let i = 0; i < area; i++) {
    const across = i >= width && i < area - width ? 1 : 0;
    const down = across * width;
    const luma = visible(model[i]);
    const seen = visible(now[i]);
    const slopeX = model[i + across] - model[i - across];
    const slopeY = model[i + down] - model[i - down];
    const texture = slopeX ** 2 + slopeY ** 2;
    const noise = model[3 * area + i] + comparison.lumaFloor;
    const colourGap = (scale: number): number =>
      ((now[area + i] - scale * model[area + i]) ** 2 + (now[2 * area + i] - scale * model[2 * area + i]) ** 2) /
      (model[4 * area + i] + comparison.colourFloor);
    const lumaGap = (seen - luma) ** 2 / (noise + comparison.slack * texture);
    out[i] = Math.min((lumaGap + colourGap(1)) / 2 - comparison.threshold, SURE);

    const ratio = (seen + 1) / (luma + 1);
    if (!(ratio < 1 && ratio > comparison.darkestShadow)) continue;
    const mismatch =
      (now[i + across] - now[i - across] - ratio * slopeX) ** 2 + (now[i + down] - now[i - down] - ratio * slopeY) ** 2;
    const byDepth = clamp(20 * (0.72 - ratio), 3);
    const byTexture = clamp((mismatch - ratio ** 2 * texture) / (4 * noise), 8);
    out[i] = Math.min(out[i], byDepth + byTexture + Math.max(0, colourGap(ratio) / 2 - 2));
  }
}

export function learnBackground({ values: now }: Bands, holds: Float32Array, rate: number, model: Float32Array): void {
  const area = holds.length;
  const gaps = [0, 0, 0];
  for (let i = 0; i < area; i++) {
    const age = holds[i] > 0 ? Math.fround(model[5 * area + i] + holds[i]) : 0;
    const learning = holds[i] > 0 ? 0 : rate;
    for (let band = 0; band < 3; band++) {
      const bothWhite = band === 0 && model[i] > WHITE && now[i] > WHITE - 5;
      gaps[band] = bothWhite ? 0 : now[band * area + i] - model[band * area + i];
      model[band * area + i] += (age >= 1 ? 1 : learning) * gaps[band];
    }
    for (let at = 3 * area + i; at < 5 * area; at += area) {
      const square = at < 4 * area ? gaps[0] ** 2 : (gaps[1] ** 2 + gaps[2] ** 2) / 2;
      model[at] += learning * (Math.min(square, 12 * model[at] + 25) + 1e-3 - model[at]);
    }
    model[5 * area + i] = age >= 1 ? 0 : age;
  }
}

export function sampleChanges(now: Float32Array, usual: Float32Array, samples: PixelSample, out: Float64Array): void {
  for (const [i, at] of samples.places.entries())
    out[i] = samples.holds[at] === 0 && now[at] < samples.most ? now[at] - usual[at] : NaN;
}
