// Pictures with levels from 0 to 1, for the papers' figures on noise.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import type { Graph } from '../src/methods/graph/graph.js';
import type { Signal } from '../src/methods/graph/signal.js';
import { type Random, seededRandom } from '../src/methods/maths/random.js';
import { dataPath } from './data.js';

export interface Still {
  readonly width: number;
  readonly height: number;
  /** Each pixel's bands, side by side. */
  readonly values: Float32Array;
}

export const PHANTOM_SIDE = 512;
/** Level, half axes, centre and turn in degrees: Shepp and Logan's ellipses, at Toft's higher contrast. */
const ELLIPSES = [
  [1, 0.69, 0.92, 0, 0, 0],
  [-0.8, 0.6624, 0.874, 0, -0.0184, 0],
  [-0.2, 0.11, 0.31, 0.22, 0, -18],
  [-0.2, 0.16, 0.41, -0.22, 0, 18],
  [0.1, 0.21, 0.25, 0, 0.35, 0],
  [0.1, 0.046, 0.046, 0, 0.1, 0],
  [0.1, 0.046, 0.046, 0, -0.1, 0],
  [0.1, 0.046, 0.023, -0.08, -0.605, 0],
  [0.1, 0.023, 0.023, 0, -0.606, 0],
  [0.1, 0.023, 0.046, 0.06, -0.605, 0],
];

export function phantom(side: number): Still {
  const values = new Float32Array(side * side).map((_, i) => {
    const [x, y] = [(2 * (i % side) + 1) / side - 1, 1 - (2 * Math.floor(i / side) + 1) / side];
    return ELLIPSES.reduce((level, [step, a, b, x0, y0, degrees]) => {
      const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
      const [u, v] = [(x - x0) * cos + (y - y0) * sin, (y - y0) * cos - (x - x0) * sin];
      return (u / a) ** 2 + (v / b) ** 2 <= 1 ? level + step : level;
    }, 0);
  });
  return { width: side, height: side, values };
}

/** One of the BSDS images, in order of name. */
export async function photograph(index: number, bands: 1 | 3): Promise<Still> {
  const folder = dataPath('bsds500/images');
  const image = sharp(join(folder, readdirSync(folder).sort()[index])).toColourspace(bands === 1 ? 'b-w' : 'srgb');
  const { data, info } = await image.raw().toBuffer({ resolveWithObject: true });
  return { width: info.width, height: info.height, values: Float32Array.from(data, (level) => level / 255) };
}

/** By default the noise is uniform, and leaves a unit range at 16.8 dB. */
export function noisy(clean: Still, noise = (random: Random): number => (random() - 0.5) / 2): Still {
  const random = seededRandom(1);
  return { ...clean, values: clean.values.map((level) => level + noise(random)) };
}

export function signalOf({ values }: Still, graph: Graph): Signal {
  const matrix = { values, rows: graph.size, columns: values.length / graph.size };
  return { graph, areas: new Float64Array(graph.size).fill(1), values: matrix };
}

/** In decibels, against `power`: 1 for the peak ratio of a unit range. */
export function signalToNoise(estimate: ArrayLike<number>, clean: Float32Array, power: number): number {
  const error = clean.reduce((total, level, i) => total + (estimate[i] - level) ** 2, 0);
  return 10 * Math.log10((power * clean.length) / error);
}
