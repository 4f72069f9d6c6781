// All scaling is done here rather than by the decoders, so that a frame gives the same result
// whether it came from a video, an image or a Kafka message.
import { kernels } from '../../kernels/load.js';
import type { Matrix, Plane } from '../../kernels/types.js';
import { reusedArrays } from '../workspace.js';
import type { Picture } from './frame.js';
import { TAPS_AT_ONCE, tapsFor } from './taps.js';

/** Luma from 0 to 255, and the two colour differences of BT.601 about 0. */
export type Component = 'luma' | 'blue' | 'red';

const FROM_RGB: Readonly<Record<Component, Float32Array>> = {
  luma: Float32Array.of(0.299, 0.587, 0.114, 0),
  blue: Float32Array.of(-0.168736, -0.331264, 0.5, 0),
  red: Float32Array.of(0.5, -0.418688, -0.081312, 0),
};
const AS_IT_IS = Float32Array.of(1, 0);
const NO_COLOUR = Float32Array.of(0, 0);
const FROM_VIDEO_LUMA = Float32Array.of(255 / 219, (-16 * 255) / 219);
const FROM_VIDEO_CHROMA = Float32Array.of(255 / 224, (-128 * 255) / 224);

function sourceOf({ pixels, width, height, format }: Picture, component: Component): [Plane, Float32Array] {
  const whole: Plane = { bytes: pixels, width, height, channels: 1 };
  if (format === 'rgb24') return [{ ...whole, channels: 3 }, FROM_RGB[component]];
  if (format === 'gray') return [whole, component === 'luma' ? AS_IT_IS : NO_COLOUR];
  if (component === 'luma') return [{ ...whole, bytes: pixels.subarray(0, width * height) }, FROM_VIDEO_LUMA];
  const half = { width: Math.ceil(width / 2), height: Math.ceil(height / 2), channels: 1 };
  const first = width * height + (component === 'red' ? half.width * half.height : 0);
  return [{ ...half, bytes: pixels.subarray(first, first + half.width * half.height) }, FROM_VIDEO_CHROMA];
}

/** Fills `out` with one component of the picture, scaled to its size and blurred by `sigma` of its pixels. */
export function resizeInto(out: Matrix, picture: Picture, component: Component, sigma = 0): Matrix {
  const [plane, mix] = sourceOf(picture, component);
  const across = tapsFor(plane.width, out.columns, sigma, TAPS_AT_ONCE);
  kernels().resample(plane, mix, across, tapsFor(plane.height, out.rows, sigma, 1), out.values);
  return out;
}

/** The picture's size, shrunk to about `maxPixels` if it is larger, with its shape kept. */
export function fitSize({ width, height }: Picture, maxPixels: number): { rows: number; columns: number } {
  const scale = Math.min(1, Math.sqrt(maxPixels / (width * height)));
  return { rows: Math.max(1, Math.round(height * scale)), columns: Math.max(1, Math.round(width * scale)) };
}

export type Size = ReturnType<typeof fitSize>;

/** One component at a size. It is valid until the next call for the same component. */
export function planeOf(picture: Picture, { rows, columns }: Size, component: Component = 'luma', sigma = 0): Matrix {
  return resizeInto(
    { values: reusedArrays(component, Float32Array, rows * columns), rows, columns },
    picture,
    component,
    sigma,
  );
}

/** Bilinear. Beyond an edge, the edge repeats. */
export function valueAt({ values, rows, columns }: Matrix, x: number, y: number): number {
  const across = x > 0 ? Math.min(x, columns - 1) : 0;
  const down = y > 0 ? Math.min(y, rows - 1) : 0;
  const left = across | 0;
  const top = down | 0;
  const at = top * columns + left;
  const right = across > left ? 1 : 0;
  const below = down > top ? at + columns : at;
  const upper = values[at] + (across - left) * (values[at + right] - values[at]);
  const lower = values[below] + (across - left) * (values[below + right] - values[below]);
  return upper + (down - top) * (lower - upper);
}
