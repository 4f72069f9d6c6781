// Co-registered radar passes, divided into regions whose brightness has the same history.
import { from } from 'rxjs';
import { UsageError } from '../errors.js';
import { writeAtomically } from '../io/atomic-file.js';
import { readStrips } from '../io/raster/read-strips.js';
import { encodeLabels } from '../io/raster/write-labels.js';
import { totalsOf } from '../methods/graph/grouping.js';
import { indices } from '../methods/maths/vector.js';
import { powerOf } from '../methods/radar/lines.js';
import type { Strip } from '../methods/radar/strip.js';
import { type HisetSettings, hiset, noiseOf } from '../methods/temporal/hiset.js';
import { type IntensityOptions, toIntensity } from '../operators/to-intensity.js';
import type { Monitor } from './monitor.js';

const MOST_SITES = 2 ** 16;
/** A mean of this many pixels a side has about Gaussian speckle in dB. */
const LEAST_SIDE = 4;
const LEAST_NOISE_DB = 0.05;

export interface PassRegion {
  readonly region: number;
  readonly area: number;
  /** Its mean in each pass, in dB. */
  readonly curve: number[];
}

interface Grid extends Pick<Strip, 'width' | 'height' | 'georeference'> {
  readonly side: number;
  readonly columns: number;
}

async function gridOf(path: string): Promise<Grid> {
  for await (const { width, sceneHeight: height = 0, georeference } of readStrips(path)) {
    const side = Math.max(LEAST_SIDE, Math.ceil(Math.sqrt((width * height) / MOST_SITES)));
    return { width, height, georeference, side, columns: Math.ceil(width / side) };
  }
  throw new UsageError(`${path} has no rows`);
}

/** Each cell's mean over its pixels and bands, in dB. */
async function levelsOf(
  path: string,
  { height, side, columns }: Grid,
  options: IntensityOptions,
): Promise<Float32Array> {
  const [totals, counts] = [0, 1].map(() => new Float64Array(columns * Math.ceil(height / side)));
  await from(readStrips(path))
    .pipe(toIntensity(options))
    .forEach((item) => {
      if (item.kind !== 'intensity') return;
      for (const [y, line] of item.lines.entries()) {
        const first = Math.floor((item.top + y) / side) * columns;
        // The scene's own weights would divide each pass by its own brightness.
        const powers = powerOf(
          line,
          item.scene.weights.map(() => 1),
        );
        for (let x = 0; x < powers.length; x++) {
          if (Number.isNaN(powers[x])) continue;
          totals[first + Math.floor(x / side)] += powers[x];
          counts[first + Math.floor(x / side)]++;
        }
      }
    });
  return Float32Array.from(totals, (total, i) => 10 * Math.log10(total / counts[i]));
}

/** Writes the regions as a GeoTIFF, in which 0 is a place that some pass has no data for. */
export async function segmentPasses(
  paths: readonly string[],
  to: string,
  sar: IntensityOptions,
  settings: HisetSettings,
  monitor: Monitor,
): Promise<PassRegion[]> {
  const [grid, ...others] = await Promise.all(paths.map(gridOf));
  const { width, height, side, columns } = grid;
  const odd = others.findIndex((own) => own.width !== width || own.height !== height);
  if (odd >= 0)
    throw new UsageError(
      `${paths[odd + 1]} is ${others[odd].width}x${others[odd].height} and ${paths[0]} ${width}x${height}; co-register the passes first`,
    );
  const planes: Float32Array[] = [];
  for (const path of paths) {
    monitor.progress('passes', planes.length / paths.length);
    planes.push(await levelsOf(path, grid, sar));
  }
  // Passes are few and far apart, so each counts on its own.
  const depth = Math.floor(Math.log2(planes.length));
  const regions = hiset(
    { columns, bands: [planes], noise: [Math.max(LEAST_NOISE_DB, noiseOf(planes))] },
    { ...settings, depth },
  );
  const inCell = (cell: number): number =>
    Math.min(side, width - (cell % columns) * side) * Math.min(side, height - Math.floor(cell / columns) * side);
  const areas = totalsOf(regions, indices(planes[0].length).map(inCell));
  const totals = planes.map((plane) =>
    totalsOf(
      regions,
      plane.map((level, cell) => level * inCell(cell)),
    ),
  );
  const kept = indices(regions.count)
    .filter((label) => totals.every((own) => Number.isFinite(own[label])))
    .sort((a, b) => areas[b] - areas[a]);
  const ids = new Float64Array(regions.count);
  for (const [place, label] of kept.entries()) ids[label] = place + 1;
  function* rows(): Generator<Float64Array> {
    for (let y = 0; y < height; y += side) {
      const row = new Float64Array(width).map(
        (_, x) => ids[regions.labels[(y / side) * columns + Math.floor(x / side)]],
      );
      yield* Array(Math.min(side, height - y)).fill(row);
    }
  }
  await writeAtomically(to, encodeLabels({ ...grid, largestId: kept.length }, rows()));
  return kept.map((label) => ({
    region: ids[label],
    area: areas[label],
    curve: totals.map((own) => own[label] / areas[label]),
  }));
}
