import { blueOf, greenOf, redOf } from '../../kernels/plain/colour.js';
import type { Picture } from './frame.js';
import { planeOf, type Size } from './resize.js';

/** The picture at a size, as `rgb24`. */
export function rgbOf(picture: Picture, size: Size): Picture {
  const [luma, blue, red] = (['luma', 'blue', 'red'] as const).map(
    (component) => planeOf(picture, size, component).values,
  );
  const levels = new Uint8ClampedArray(3 * luma.length);
  for (let i = 0; i < luma.length; i++) {
    levels[3 * i] = redOf(luma[i], blue[i], red[i]);
    levels[3 * i + 1] = greenOf(luma[i], blue[i], red[i]);
    levels[3 * i + 2] = blueOf(luma[i], blue[i], red[i]);
  }
  return { width: size.columns, height: size.rows, format: 'rgb24', pixels: new Uint8Array(levels.buffer) };
}
