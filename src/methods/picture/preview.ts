// A small picture of a frame, for people.

import { kernels } from '../../kernels/load.js';
import type { Preview } from '../../kernels/types.js';
import { componentsOf } from './bands.js';
import type { Picture } from './frame.js';
import { fitSize, planeOf } from './resize.js';

const LONGEST_SIDE = 160;

export function previewOf(picture: Picture): Preview {
  const scale = Math.min(1, LONGEST_SIDE / Math.max(picture.width, picture.height));
  const [width, height] = [picture.width, picture.height].map((side) => Math.max(1, Math.round(side * scale)));
  const data = new Uint8Array(4 * width * height);
  kernels().toRgb(componentsOf(picture, { width, height }), data);
  return { width, height, data };
}

/** As an encoder takes it: `yuv420p`, with even sides. */
export function videoPictureOf(picture: Picture, maxPixels: number): Picture {
  const { rows, columns } = fitSize(picture, maxPixels);
  const [width, height] = [columns, rows].map((side) => Math.max(2, side & ~1));
  if (picture.format === 'yuv420p' && width === picture.width && height === picture.height)
    return { width, height, format: 'yuv420p', pixels: picture.pixels };
  const levels = new Uint8ClampedArray(1.5 * width * height);
  let at = 0;
  for (const component of ['luma', 'blue', 'red'] as const) {
    const [shrink, offset, gain] = component === 'luma' ? [1, 16, 219 / 255] : [2, 128, 224 / 255];
    const { values } = planeOf(picture, { rows: height / shrink, columns: width / shrink }, component);
    for (let i = 0; i < values.length; i++) levels[at++] = offset + gain * values[i];
  }
  return { width, height, format: 'yuv420p', pixels: new Uint8Array(levels.buffer) };
}
