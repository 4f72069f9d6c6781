// Turns a scene's settled rows to run-length masks, and keeps each region's totals until it is finished.

import type { Quality } from '../duho/quality.js';
import type { Front, Union } from '../merging/front.js';
import { MOST_RUNS } from '../regions/runs.js';
import type { Line } from './lines.js';

/** Whole rows of region ids, as a row-major run-length code. Id 0 is no-data. */
export interface MaskStrip {
  readonly top: number;
  readonly height: number;
  readonly ids: Float64Array;
  readonly lengths: Int32Array;
  /** Only when it was asked for, and the rows hold data. */
  readonly quality?: Quality;
}

export interface RadarRegion {
  id: number;
  area: number;
  x0: number;
  y0: number;
  x1: number;
  y1: number;
  /** The intensity of each band, summed while the region is open and its mean once it is finished. */
  readonly mean: number[];
}

export interface Ledger {
  nextId: number;
  readonly open: Map<number, RadarRegion>;
}

const MOST_PIXELS = 2 ** 30;

function cover(region: RadarRegion, x0: number, y0: number, x1: number, y1: number): void {
  region.x0 = Math.min(region.x0, x0);
  region.y0 = Math.min(region.y0, y0);
  region.x1 = Math.max(region.x1, x1);
  region.y1 = Math.max(region.y1, y1);
}

/** Returns the run's id, which is new if its region has none yet. */
function enter(ledger: Ledger, { ids }: Front, label: number, line: Line, y: number, x0: number, x1: number): number {
  ids[label] ||= ledger.nextId++;
  const id = ids[label];
  let region = ledger.open.get(id);
  if (!region) {
    region = { id, area: 0, x0, y0: y, x1, y1: y, mean: line.map(() => 0) };
    ledger.open.set(id, region);
  }
  region.area += x1 - x0;
  cover(region, x0, y, x1, y + 1);
  for (let band = 0; band < line.length; band++) {
    const values = line[band];
    let sum = 0;
    for (let x = x0; x < x1; x++) sum += values[x];
    region.mean[band] += sum;
  }
  return id;
}

function endOfRun(values: Float32Array, labels: Int32Array, cellOf: Int32Array, start: number, label: number): number {
  let x = start;
  while (x < values.length && label === (values[x] >= 0 ? labels[cellOf[x]] : -1)) x++;
  return x;
}

/** `lines` start at row `top` of the scene, and at cell `firstCell` of the front. */
export function recordRows(
  ledger: Ledger,
  front: Front,
  lines: readonly Line[],
  { top, firstCell, side }: { top: number; firstCell: number; side: number },
): MaskStrip[] {
  const width = lines[0][0].length;
  const columns = Math.ceil(width / side);
  const cellOf = new Int32Array(width).map((_, x) => x / side);
  const masks: MaskStrip[] = [];
  for (let y = 0; y < lines.length; ) {
    const begin = y;
    const ids: number[] = [];
    const lengths: number[] = [];
    for (; y < lines.length && ids.length < MOST_RUNS && (y - begin) * width < MOST_PIXELS; y++) {
      const [values] = lines[y];
      const labels = front.labels.subarray(firstCell + Math.floor(y / side) * columns);
      for (let x = 0; x < width; ) {
        const start = x;
        const label = values[x] >= 0 ? labels[cellOf[x]] : -1;
        x = endOfRun(values, labels, cellOf, x, label);
        const id = label < 0 ? 0 : enter(ledger, front, label, lines[y], top + y, start, x);
        if (ids[ids.length - 1] === id) lengths[lengths.length - 1] += x - start;
        else lengths[ids.push(id) - 1] = x - start;
      }
    }
    masks.push({ top: top + begin, height: y - begin, ids: new Float64Array(ids), lengths: new Int32Array(lengths) });
  }
  return masks;
}

export function recordUnion({ open }: Ledger, { region, into }: Union): void {
  const gone = open.get(region) as RadarRegion;
  const kept = open.get(into) as RadarRegion;
  open.delete(region);
  kept.area += gone.area;
  cover(kept, gone.x0, gone.y0, gone.x1, gone.y1);
  for (const [band, sum] of gone.mean.entries()) kept.mean[band] += sum;
}

/** `floors` were added to the bands' intensities, and are taken off again. */
export function closeRegion({ open }: Ledger, id: number, floors: readonly number[]): RadarRegion {
  const region = open.get(id) as RadarRegion;
  open.delete(id);
  return { ...region, mean: region.mean.map((sum, band) => Math.max(0, sum / region.area - floors[band])) };
}

/** Masks for rows that hold no data. */
export function blankMasks(top: number, height: number, width: number): MaskStrip[] {
  const most = Math.floor(MOST_PIXELS / width);
  return Array.from({ length: Math.ceil(height / most) }, (_, i) => {
    const rows = Math.min(most, height - i * most);
    return { top: top + i * most, height: rows, ids: Float64Array.of(0), lengths: Int32Array.of(rows * width) };
  });
}
