import { kernels } from '../../kernels/load.js';
import type { Bands, Matrix, Packed } from '../../kernels/types.js';
import { asRow, zeros } from '../maths/matrix.js';
import { reusedArrays, type Workspace } from '../workspace.js';
import type { Picture } from './frame.js';
import { resizeInto } from './resize.js';
import { bellOf } from './taps.js';

export type { Bands };

export function bandOf({ values, width, height }: Bands, band: number): Matrix {
  return { values: values.subarray(band * width * height, (band + 1) * width * height), rows: height, columns: width };
}

export function bandsLike(
  { width, height }: Pick<Bands, 'width' | 'height'>,
  count: number,
  workspace: Workspace,
  purpose: string,
): Bands {
  return { values: workspace(purpose, Float32Array, width * height * count), width, height, count };
}

/** Fills `out` with a Gaussian blur of `image`. */
export function blurInto(out: Bands, image: Bands, sigma: number): Bands {
  const weights = asRow(bellOf(sigma));
  for (let band = 0; band < image.count; band++) kernels().blur(bandOf(image, band), weights, bandOf(out, band).values);
  return out;
}

export function blurred({ values, rows, columns }: Matrix, sigma: number): Matrix {
  const image = { values, width: columns, height: rows, count: 1 };
  return bandOf(blurInto({ ...image, values: new Float32Array(values.length) }, image, sigma), 0);
}

/** Central differences across and down. At an edge they are half the one-sided difference. */
export function gradientsOf({ values, rows, columns }: Matrix): [Matrix, Matrix] {
  const [across, down] = [zeros(rows, columns), zeros(rows, columns)];
  for (let y = 0; y < rows; y++) {
    const above = y > 0 ? columns : 0;
    const below = y < rows - 1 ? columns : 0;
    for (let x = 0, at = y * columns; x < columns; x++, at++) {
      across.values[at] = (values[x < columns - 1 ? at + 1 : at] - values[x > 0 ? at - 1 : at]) / 2;
      down.values[at] = (values[at + below] - values[at - above]) / 2;
    }
  }
  return [across, down];
}

/** The Gaussian-weighted mean of a times b about each pixel. */
export function localProducts(a: Matrix, b: Matrix, sigma: number): Float32Array {
  const values = reusedArrays('products', Float32Array, a.values.length);
  for (let i = 0; i < values.length; i++) values[i] = a.values[i] * b.values[i];
  return blurred({ ...a, values }, sigma).values;
}

/** The picture at another size, as luma and two colour differences. Valid until the next call. */
export function componentsOf(picture: Picture, size: Pick<Bands, 'width' | 'height'>): Bands {
  const image = bandsLike(size, 3, reusedArrays, 'components');
  for (const [band, component] of (['luma', 'blue', 'red'] as const).entries())
    resizeInto(bandOf(image, band), picture, component);
  return image;
}

/** CIELAB under D65, in which equal distances look about equally large. Lightness runs from 0 to 100. */
export function labOf(components: Bands, workspace: Workspace): Bands {
  const lab = bandsLike(components, 3, workspace, 'lab');
  kernels().toLab(components, lab.values);
  return lab;
}

/** CIELAB as bytes, for the kernels that visit pixels out of order: a frame then fits in the cache. */
export function packColours(image: Bands): Packed {
  const colours = new Int32Array(image.width * image.height);
  kernels().packColours(image, colours);
  return { colours, width: image.width, height: image.height };
}
