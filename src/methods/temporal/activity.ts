// A camera's zones of activity: the parts of its frame in which objects come and go at the same times.
import { addRun, areaOf, type Run } from '../detection/blobs.js';
import { totalsOf } from '../graph/grouping.js';
import { indices, sum } from '../maths/vector.js';
import { hullOf, type Point } from '../tracking/geometry.js';
import { type HisetSettings, hiset } from './hiset.js';

/** Working pixels. */
const CELL = 8;
/** When there are this many spans of time, each two become one. */
const MOST_SPANS = 32;
/** Of the busiest region's visits, and of the frame. */
const LEAST = { visits: 0.15, area: 0.004 };

export interface Activity {
  readonly columns: number;
  readonly rows: number;
  /** For each span of time, how many tracks entered each cell. */
  spans: Float32Array[];
  spanFrames: number;
  frames: number;
  /** The last track in each cell. */
  readonly visitors: Float64Array;
}

export interface Zone {
  /** In working pixels. */
  readonly corners: Point[];
  /** The mean over its cells. */
  readonly visits: number;
}

export function startActivity(width: number, height: number): Activity {
  const [columns, rows] = [Math.ceil(width / CELL), Math.ceil(height / CELL)];
  return { columns, rows, spans: [], spanFrames: 1, frames: 0, visitors: new Float64Array(columns * rows) };
}

export function addFrame(
  activity: Activity,
  tracks: readonly { readonly id: number; readonly runs: readonly Run[] }[],
): void {
  const { columns, visitors, spans } = activity;
  if (activity.frames === MOST_SPANS * activity.spanFrames) {
    activity.spans = indices(MOST_SPANS / 2).map((i) =>
      spans[2 * i].map((count, cell) => count + spans[2 * i + 1][cell]),
    );
    activity.spanFrames *= 2;
  }
  if (activity.frames++ % activity.spanFrames === 0) activity.spans.push(new Float32Array(visitors.length));
  const counts = activity.spans[activity.spans.length - 1];
  for (const { id, runs } of tracks) {
    for (const { y, x0, x1 } of runs.filter((run) => run.y % CELL === CELL / 2)) {
      for (let x = Math.ceil(x0 / CELL - 0.5); (x + 0.5) * CELL < x1; x++) {
        const cell = Math.floor(y / CELL) * columns + x;
        if (visitors[cell] !== id) counts[cell]++;
        visitors[cell] = id;
      }
    }
  }
}

/** Each is the hull of a region. Those with the most visits in all come first. */
export function zonesOf({ columns, rows, spans }: Activity, settings: Omit<HisetSettings, 'global'>): Zone[] {
  // Twice the root of a Poisson count has a variance near 1 (Liu et al., Eq. 4).
  const regions = hiset(
    { columns, bands: [spans.map((counts) => counts.map((count) => 2 * Math.sqrt(count)))], noise: [1] },
    { ...settings, global: false },
  );
  const visits = totalsOf(
    regions,
    indices(columns * rows).map((cell) => sum(spans.map((counts) => counts[cell]))),
  );
  const runs = indices(regions.count).map((): Run[] => []);
  for (const [cell, label] of regions.labels.entries())
    addRun(runs[label], Math.floor(cell / columns), cell % columns, (cell % columns) + 1);
  const zones = runs
    .map((own, label) => ({ own, cells: areaOf(own), total: visits[label] }))
    .filter(({ cells }) => cells >= LEAST.area * columns * rows)
    .sort((a, b) => b.total - a.total)
    .map(({ own, cells, total }) => ({
      visits: total / cells,
      corners: hullOf(
        own.flatMap(({ y, x0, x1 }) => [x0, x1].flatMap((x) => [y, y + 1].map((row): Point => [CELL * x, CELL * row]))),
      ),
    }));
  const busiest = Math.max(...zones.map((zone) => zone.visits));
  return zones.filter((zone) => zone.visits > LEAST.visits * busiest);
}
