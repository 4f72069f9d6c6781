import type { Box } from '../detection/blobs.js';
import { type Picture, pictureBytes } from './frame.js';

/** The part of a picture in and around a box, which must meet it. Its corner is at even coordinates, as colour planes need. */
export function crop(picture: Picture, box: Box): Picture {
  const { format, pixels: from } = picture;
  const start = (low: number, length: number): number => Math.max(0, Math.min(length - 1, Math.floor(low))) & ~1;
  const [left, top] = [start(box.x0, picture.width), start(box.y0, picture.height)];
  const width = Math.max(1, Math.min(picture.width, Math.ceil(box.x1)) - left);
  const height = Math.max(1, Math.min(picture.height, Math.ceil(box.y1)) - top);
  const pixels = new Uint8Array(pictureBytes({ width, height, format }));
  const bytes = format === 'rgb24' ? 3 : 1;
  let [source, target] = [0, 0];
  for (const shrink of format === 'yuv420p' ? [1, 2, 2] : [1]) {
    const [stride, length] = [picture.width, width].map((side) => bytes * Math.ceil(side / shrink));
    for (let y = 0; y < height / shrink; y++, target += length) {
      const at = source + (top / shrink + y) * stride + (bytes * left) / shrink;
      pixels.set(from.subarray(at, at + length), target);
    }
    source += stride * Math.ceil(picture.height / shrink);
  }
  return { width, height, format, pixels };
}
