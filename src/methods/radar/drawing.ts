// A scene as a picture, shrunk by a whole factor, with its regions and targets.
import type { Box } from '../detection/blobs.js';
import { quantile } from '../maths/vector.js';
import { type LabelMap, overlay } from '../regions/overlay.js';

const STRETCH = { darkest: 0.02, brightest: 0.999 };
const TINT = 0.12;
const LIKELY = [255, 40, 40];
const UNLIKELY = [255, 200, 0];
/** Room between a target and its frame, so that the frame hides none of it. */
const CLEARANCE = 2;

export interface Canvas {
  readonly width: number;
  readonly height: number;
  readonly factor: number;
  readonly sums: Float32Array;
  readonly counts: Float32Array;
}

export function canvasFor(width: number, height: number, mostPixels: number): Canvas {
  const factor = Math.ceil(Math.max(Math.sqrt((width * height) / mostPixels), Math.max(width, height) / 60_000));
  const size = { width: Math.ceil(width / factor), height: Math.ceil(height / factor) };
  return {
    ...size,
    factor,
    sums: new Float32Array(size.width * size.height),
    counts: new Float32Array(size.width * size.height),
  };
}

export function addRow({ width, factor, sums, counts }: Canvas, y: number, intensity: Float32Array): void {
  for (let x = 0; x < intensity.length; x++) {
    if (Number.isNaN(intensity[x])) continue;
    const at = Math.floor(y / factor) * width + Math.floor(x / factor);
    sums[at] += intensity[x];
    counts[at]++;
  }
}

/** Interleaved RGB. Likely targets are framed in red and the others in yellow. */
export function drawScene(canvas: Canvas, map: LabelMap, targets: readonly (Box & { likely: boolean })[]): Uint8Array {
  const { width, height, factor, sums, counts } = canvas;
  const levels = sums.map((sum, i) => Math.log(sum / counts[i]));
  const sample = levels.filter((level, i) => i % 7 === 0 && Number.isFinite(level));
  const [dark, bright] = [quantile(sample, STRETCH.darkest), quantile(sample, STRETCH.brightest)];
  const values = new Float32Array(3 * levels.length);
  values.set(levels.map((level) => 255 * Math.min(1, Math.max(0, (level - dark) / (bright - dark))) || 0));
  const picture = overlay({ values, width, height, count: 3 }, map, TINT);
  for (const target of [...targets].sort((a, b) => Number(a.likely) - Number(b.likely))) {
    const [x0, y0] = [target.x0, target.y0].map((edge) => Math.floor(edge / factor) - CLEARANCE);
    const [x1, y1] = [target.x1, target.y1].map((edge) => Math.ceil(edge / factor) - 1 + CLEARANCE);
    for (let y = Math.max(0, y0); y <= Math.min(height - 1, y1); y++) {
      for (let x = x0; x <= x1; x += y === y0 || y === y1 ? 1 : x1 - x0) {
        if (x >= 0 && x < width) picture.set(target.likely ? LIKELY : UNLIKELY, 3 * (y * width + x));
      }
    }
  }
  return picture;
}
