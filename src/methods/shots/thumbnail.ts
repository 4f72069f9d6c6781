// Shot detection looks only at small colour thumbnails. These are the ways to compare two of them.
import { kernels } from '../../kernels/load.js';
import type { Picture } from '../picture/frame.js';
import { type Component, resizeInto } from '../picture/resize.js';

const WIDTH = 48;
const HEIGHT = 32;
const AREA = WIDTH * HEIGHT;
const COMPONENTS: readonly Component[] = ['luma', 'blue', 'red'];
/** Motion is sought up to a twelfth of the width and an eighth of the height. */
const REACH = 4;
/** In grey levels. It keeps the noise of two nearly flat pictures from counting as a large change. */
const CONTRAST_FLOOR = 8;

export interface Thumbnail {
  /** The three components' planes, one after another. */
  readonly values: Float32Array;
  readonly brightness: number;
  /** The mean distance from the mean, summed over the components. */
  readonly contrast: number;
}

export function thumbnailOf(picture: Picture): Thumbnail {
  const values = new Float32Array(COMPONENTS.length * AREA);
  let brightness = 0;
  let contrast = 0;
  for (const [i, component] of COMPONENTS.entries()) {
    const plane = values.subarray(i * AREA, (i + 1) * AREA);
    resizeInto({ values: plane, rows: HEIGHT, columns: WIDTH }, picture, component);
    let total = 0;
    for (let p = 0; p < AREA; p++) total += plane[p];
    const mean = total / AREA;
    for (let p = 0; p < AREA; p++) contrast += Math.abs(plane[p] - mean);
    if (component === 'luma') brightness = mean;
  }
  return { values, brightness, contrast: contrast / AREA };
}

/** What a gap between the two is measured against. Unrelated pictures are about 0.7 of it apart. */
export function scaleOf(a: Thumbnail, b: Thumbnail): number {
  return a.contrast + b.contrast + CONTRAST_FLOOR;
}

function gapWithin(reach: number, a: Thumbnail, b: Thumbnail): number {
  return (
    kernels().matchedGap(
      { values: a.values, width: WIDTH, height: HEIGHT, count: COMPONENTS.length },
      b.values,
      reach,
    ) / AREA
  );
}

/** The mean difference, in grey levels, summed over the components. */
export const plainGap = (a: Thumbnail, b: Thumbnail): number => gapWithin(0, a, b);

/** The plain gap that is left once each block of `b` has moved to its best match in `a`. */
export const movedGap = (a: Thumbnail, b: Thumbnail): number => gapWithin(REACH, a, b);

/** Near 1 when the two differ only in brightness and contrast, as when the light changes. */
export function correlation(
  { values: a, brightness: ofA }: Thumbnail,
  { values: b, brightness: ofB }: Thumbnail,
): number {
  let both = 0;
  let onlyA = 0;
  let onlyB = 0;
  for (let i = 0; i < a.length; i++) {
    const x = a[i] - (i < AREA ? ofA : 0);
    const y = b[i] - (i < AREA ? ofB : 0);
    both += x * y;
    onlyA += x * x;
    onlyB += y * y;
  }
  return both / Math.sqrt((onlyA + AREA) * (onlyB + AREA));
}

/** The mix of `a` and `b` nearest to `middle`: the share of `b` in it, and its plain gap to `middle`. */
export function nearestBlend(
  { values: a }: Thumbnail,
  { values: middle }: Thumbnail,
  { values: b }: Thumbnail,
): { share: number; gap: number } {
  let along = 0;
  let length = 0;
  for (let i = 0; i < a.length; i++) {
    along += (middle[i] - a[i]) * (b[i] - a[i]);
    length += (b[i] - a[i]) * (b[i] - a[i]);
  }
  const share = along / length;
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += Math.abs(middle[i] - a[i] - share * (b[i] - a[i]));
  return { share, gap: sum / AREA };
}
