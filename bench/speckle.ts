// Made-up radar scenes, and scenes as strips.
import { from, lastValueFrom, toArray } from 'rxjs';
import { prescreenRadar, type RadarOptions, type RadarReport, type Strip, type Target } from '../src/index.js';
import { seededRandom } from '../src/methods/maths/random.js';
import { samplesInRow } from '../src/methods/radar/strip.js';
import { labelRows } from '../src/methods/regions/label-rows.js';

/** Intensity: `level` times the mean of `looks` independent exponentials. */
export function speckle(
  width: number,
  height: number,
  looks: number,
  level: (x: number, y: number) => number = () => 1,
  seed = 1,
): Strip {
  const random = seededRandom(seed);
  const samples = new Float32Array(width * height).map((_, i) => {
    let product = 1;
    for (let look = 0; look < looks; look++) product *= 1 - random();
    return (-Math.log(product) / looks) * level(i % width, Math.floor(i / width));
  });
  return { width, height, bands: 1, samples, scale: 'intensity' };
}

export function cut(scene: Strip, rows: number): Strip[] {
  const length = samplesInRow(scene);
  return Array.from({ length: Math.ceil(scene.height / rows) }, (_, i) => {
    const [top, end] = [i * rows, Math.min(scene.height, (i + 1) * rows)];
    return { ...scene, top, height: end - top, samples: scene.samples.subarray(top * length, end * length) };
  });
}

export interface Screened {
  readonly reports: readonly RadarReport[];
  /** With the unions applied. */
  readonly ids: Float64Array;
  readonly width: number;
  readonly height: number;
  /** The best first. */
  readonly targets: readonly Target[];
}

export async function screen(
  strips: Iterable<Strip> | AsyncIterable<Strip>,
  options: RadarOptions = {},
): Promise<Screened> {
  const reports = await lastValueFrom(from(strips).pipe(prescreenRadar(options), toArray()));
  const regions = reports.filter((report) => report.kind === 'regions');
  const unions = new Map(regions.flatMap((report) => report.unions.map(({ region, into }) => [region, into])));
  const rootOf = (id: number): number => (unions.has(id) ? rootOf(unions.get(id) as number) : id);
  const masks = regions
    .flatMap((report) => report.masks.map((mask) => ({ ...mask, ids: mask.ids.map(rootOf) })))
    .sort((a, b) => a.top - b.top);
  const [{ width }] = regions;
  const height = Math.max(...masks.map((mask) => mask.top + mask.height));
  const ids = new Float64Array(width * height);
  let y = 0;
  for (const row of labelRows(masks, width)) ids.set(row, width * y++);
  const targets = reports.flatMap((report) => (report.kind === 'targets' ? report.targets : []));
  return { reports, ids, width, height, targets: targets.sort((a, b) => b.score - a.score) };
}

/** The share of pixels that differ from the one above: on the rows that `isEdge`, over that on the others. */
export function seamExcess({ ids, width, height }: Screened, isEdge: (y: number) => boolean, step = 1): number {
  const sums = [0, 0];
  const rows = [0, 0];
  for (let y = step; y < height; y += step) {
    const kind = Number(isEdge(y));
    rows[kind]++;
    for (let at = y * width; at < (y + 1) * width; at++) sums[kind] += Number(ids[at] !== ids[at - width]);
  }
  return sums[1] / rows[1] / (sums[0] / rows[0]);
}
