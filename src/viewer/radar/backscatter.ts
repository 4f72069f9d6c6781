// A scene's intensity in any window. A coarse window reads only some of its rows, so even the first look at a whole
// scene is quick, and nothing has to be prepared or stored.
import { stat } from 'node:fs/promises';
import { InputError } from '../../errors.js';
import { createCache } from '../../io/cache.js';
import { fileStore, type Raster, type Store } from '../../io/raster/raster.js';
import { openRaster } from '../../io/raster/read-strips.js';
import { concatenate, indices, quantile, sum } from '../../methods/maths/vector.js';
import { applyCalibration, calibrate } from '../../methods/radar/calibration.js';
import { type Line, lineOf, powerOf } from '../../methods/radar/lines.js';
import type { Scale } from '../../methods/radar/strip.js';
import type { FileSource } from '../media/locate.js';
import type { Regions } from './regions.js';
import type { Window } from './window.js';

/** The scene is measured on so many runs of rows, spread down it. */
const SAMPLE = { places: 8, rows: 8 };
const STRETCH = { darkest: 0.02, brightest: 0.998 };
/** Of the `step` rows under a sample, these are averaged. All its columns are. */
const ROWS_A_SAMPLE = 2;
const BAND_BYTES = 2 ** 28;

export interface Backscatter {
  /** The intensities that are drawn black and white. */
  readonly range: readonly [number, number];
  /** About what it may hold in memory. */
  readonly bytes: number;
  /** NaN where there is no data. */
  intensityIn(window: Window): Promise<Float32Array>;
}

/** A scene's files are read by whole rows, so the tiles beside each other share a band of them. */
const bands = createCache<Float32Array>(BAND_BYTES, ({ byteLength }) => byteLength);
let opened = 0;

function rangeOf(intensities: Float32Array): [number, number] {
  const known = intensities.filter((value) => value > 0);
  if (known.length === 0) return [1, 2];
  const dark = quantile(known, STRETCH.darkest);
  return [dark, Math.max(2 * dark, quantile(known, STRETCH.brightest))];
}

/** It holds no file open, so it needs no closing. */
async function storeAt(path: string): Promise<Store> {
  return {
    size: (await stat(path)).size,
    async read(offset, length): ReturnType<Store['read']> {
      const store = await fileStore(path);
      return store.read(offset, length).finally(store.close);
    },
    close: async () => undefined,
  };
}

/** The parts are the files of a sequence, each under the last. */
async function linesOf(
  parts: readonly Raster[],
  top: number,
  count: number,
  wanted: readonly number[],
): Promise<Line[]> {
  const lines: Line[] = [];
  let first = top;
  for (const { read, ...layout } of parts) {
    const height = Math.min(count - lines.length, layout.sceneHeight - first);
    if (height > 0) {
      const strip = { ...layout, height, samples: await read(first, height) };
      lines.push(...indices(height).map((y) => lineOf(strip, y, wanted)));
    }
    first = Math.max(0, first - layout.sceneHeight);
  }
  return lines;
}

function averageInto(out: Float32Array, rows: readonly Float32Array[], step: number): void {
  for (let column = 0; column < out.length; column++) {
    let [total, count] = [0, 0];
    for (const row of rows) {
      const end = Math.min(row.length, (column + 1) * step);
      for (let x = column * step; x < end; x++) {
        if (Number.isNaN(row[x])) continue;
        total += row[x];
        count++;
      }
    }
    out[column] = total / count;
  }
}

/** `scene` is as the run read it, with its bands counted from 1. */
export async function openBackscatter(
  source: FileSource,
  scene: { readonly width: number; readonly scale: Scale; readonly bands: ArrayLike<number> },
): Promise<Backscatter> {
  const parts: Raster[] = [];
  for (const path of source.kind === 'media' ? [source.path] : source.paths)
    parts.push(await openRaster(await storeAt(path)));
  const wanted = Array.from(scene.bands, (band) => band - 1);
  if (parts.some(({ width, bands: count }) => width !== scene.width || count <= Math.max(...wanted)))
    throw new InputError('the file of its name is another scene now');
  const sceneHeight = sum(parts.map((part) => part.sceneHeight));
  const sample: Line[] = [];
  for (const place of indices(SAMPLE.places))
    sample.push(
      ...(await linesOf(parts, Math.floor(((place + 0.5) * sceneHeight) / SAMPLE.places), SAMPLE.rows, wanted)),
    );
  const calibration = calibrate(sample, { scale: scene.scale, looks: 1 }, false);
  const intensityOf = (line: Line): Float32Array => {
    applyCalibration(line, undefined, calibration);
    return powerOf(line, calibration.weights);
  };
  const id = opened++;

  async function bandOf({ y0, step, height }: Window, columns: number): Promise<Float32Array> {
    const band = new Float32Array(columns * height);
    const whole = step <= ROWS_A_SAMPLE;
    const atOnce = whole ? 16 : 1;
    for (let row = 0; row < height; row += atOnce) {
      const count = Math.min(atOnce, height - row);
      const rows = (await linesOf(parts, y0 + row * step, whole ? count * step : ROWS_A_SAMPLE, wanted)).map(
        intensityOf,
      );
      for (let i = 0; i < count; i++)
        averageInto(
          band.subarray((row + i) * columns, (row + i + 1) * columns),
          rows.slice(i * step, (i + 1) * step),
          step,
        );
    }
    return band;
  }

  return {
    range: rangeOf(concatenate(sample.map(intensityOf))),
    bytes: scene.width * Math.min(sceneHeight, 2 ** 12),
    async intensityIn(window): Promise<Float32Array> {
      const { x0, y0, step, width, height } = window;
      const columns = Math.ceil(scene.width / step);
      const band = await bands([id, y0, step, height].join(), () => bandOf(window, columns));
      const out = new Float32Array(width * height).fill(NaN);
      const [left, right] = [Math.floor(x0 / step), Math.min(columns, Math.floor(x0 / step) + width)];
      for (let row = 0; row < height; row++)
        out.set(band.subarray(row * columns + left, row * columns + right), row * width);
      return out;
    },
  };
}

/** For a scene whose file is not at hand: each region in its mean. */
export function backscatterOfMeans(regions: Regions, means: ReadonlyMap<number, number>): Backscatter {
  return {
    range: rangeOf(Float32Array.from(means.values())),
    bytes: 50 * means.size,
    intensityIn: async (window) => Float32Array.from(regions.idsIn(window, -Infinity), (id) => means.get(id) ?? NaN),
  };
}
