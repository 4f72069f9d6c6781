import { blueOf, greenOf, redOf } from '../../kernels/plain/colour.js';
import { seededRandom } from '../maths/random.js';
import type { Bands } from '../picture/bands.js';

/** Region ids, row by row. */
export interface LabelMap {
  readonly ids: Float64Array;
  readonly width: number;
  readonly height: number;
}

const TINT = 0.45;

/** A bright colour that depends on the id alone. */
export function colourOf(id: number): number[] {
  const random = seededRandom(id % 2 ** 31, Math.floor(id / 2 ** 31));
  const levels = [random(), random(), random()];
  const least = Math.min(...levels);
  return levels.map((level) => (255 * (level - least)) / (Math.max(...levels) - least || 1));
}

/** An image's components as interleaved RGB bytes, with each region tinted and outlined in its colour. The map may have any size, and id 0 is left bare. */
export function overlay({ values, width, height }: Bands, map: LabelMap | undefined, tint = TINT): Uint8Array {
  const area = width * height;
  const out = new Uint8ClampedArray(3 * area);
  const nearest = (length: number, from: number): Int32Array =>
    new Int32Array(length + 1).map((_, i) => Math.min(from - 1, Math.floor(((i + 0.5) * from) / length)));
  const columns = nearest(width, map?.width ?? 1);
  const rows = nearest(height, map?.height ?? 1).map((row) => row * (map?.width ?? 1));
  const ids = map?.ids ?? new Float64Array(1);
  const colours = new Map<number, number[]>();
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++, i++) {
      const id = ids[rows[y] + columns[x]];
      const colour = colours.get(id) ?? colourOf(id);
      if (!colours.has(id)) colours.set(id, colour);
      const outline = id !== ids[rows[y] + columns[x + 1]] || id !== ids[rows[y + 1] + columns[x]];
      const share = id > 0 ? (outline ? 1 : tint) : 0;
      const luma = values[i];
      const blue = values[area + i];
      const red = values[2 * area + i];
      out[3 * i] = (1 - share) * redOf(luma, blue, red) + share * colour[0];
      out[3 * i + 1] = (1 - share) * greenOf(luma, blue, red) + share * colour[1];
      out[3 * i + 2] = (1 - share) * blueOf(luma, blue, red) + share * colour[2];
    }
  }
  return new Uint8Array(out.buffer);
}
