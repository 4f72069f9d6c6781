// A small picture of a frame, for people.
import { createRequire } from 'node:module';
import { blueOf, greenOf, redOf } from '../../kernels/plain/colour.js';
import { componentsOf } from './bands.js';
import type { Picture } from './frame.js';

const LONGEST_SIDE = 160;
const QUALITY = 70;

/** Red, green, blue and an unused byte for each pixel. */
export interface Preview {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8Array;
}

export function previewOf(picture: Picture): Preview {
  const scale = Math.min(1, LONGEST_SIDE / Math.max(picture.width, picture.height));
  const [width, height] = [picture.width, picture.height].map((side) => Math.max(1, Math.round(side * scale)));
  const { values } = componentsOf(picture, { width, height });
  const count = width * height;
  const levels = new Uint8ClampedArray(4 * count);
  for (let i = 0; i < count; i++) {
    const luma = values[i];
    const blue = values[count + i];
    const red = values[2 * count + i];
    levels[4 * i] = redOf(luma, blue, red);
    levels[4 * i + 1] = greenOf(luma, blue, red);
    levels[4 * i + 2] = blueOf(luma, blue, red);
  }
  return { width, height, data: new Uint8Array(levels.buffer) };
}

/** Operators are synchronous, which sharp is not. */
export function jpegOf(preview: Preview): Uint8Array {
  const { encode } = createRequire(import.meta.url)('jpeg-js') as typeof import('jpeg-js');
  return new Uint8Array(encode(preview, QUALITY).data);
}
