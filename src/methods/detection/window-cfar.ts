// The plain two-parameter CFAR test: each pixel against the ring between two squares around it. It
// knows nothing of regions, so a coast or a second target in the ring raises the threshold.
import { UsageError } from '../../errors.js';
import { whole } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { LAWS, type Law, type Moments, tailFor } from './clutter.js';
import { type AlarmRun, addAlarm, type ClutterWindow, type Detector, testOptions, WINDOW_MARGIN } from './detector.js';

/** The ring moves in steps of this many pixels. */
const STEP = 4;
const LEAST_SAMPLES = 32;

type Ring = (column: number, row: number) => Moments & { count: number };

function ringsOf(rows: readonly Float32Array[], law: Law, inner: number, outer: number): Ring {
  const across = Math.ceil(rows[0].length / STEP) + 1;
  const down = Math.ceil(rows.length / STEP) + 1;
  const [counts, sums, squares] = [0, 1, 2].map(() => new Float64Array(across * down));
  for (const [y, row] of rows.entries()) {
    for (let x = 0; x < row.length; x++) {
      if (Number.isNaN(row[x])) continue;
      const at = (Math.floor(y / STEP) + 1) * across + Math.floor(x / STEP) + 1;
      const value = law.toVariable(row[x]);
      counts[at]++;
      sums[at] += value;
      squares[at] += value * value;
    }
  }
  for (const table of [counts, sums, squares]) {
    for (let at = across; at < table.length; at++) {
      if (at % across > 0) table[at] += table[at - 1] + table[at - across] - table[at - across - 1];
    }
  }
  return (column, row) => {
    const square = (table: Float64Array, reach: number): number => {
      const [x0, x1] = [Math.max(0, column - reach), Math.min(across - 1, column + reach + 1)];
      const [y0, y1] = [Math.max(0, row - reach) * across, Math.min(down - 1, row + reach + 1) * across];
      return table[y1 + x1] - table[y1 + x0] - table[y0 + x1] + table[y0 + x0];
    };
    const ring = (table: Float64Array): number => square(table, outer) - square(table, inner);
    const count = ring(counts);
    const mean = ring(sums) / count;
    return { count, mean, variance: Math.max(0, ring(squares) / count - mean * mean) };
  };
}

function scan({ top, rows, begin, end }: ClutterWindow, law: Law, ringAt: Ring, rate: number): AlarmRun[] {
  const runs: AlarmRun[] = [];
  const tails = new Map<number, number>();
  let tests: { clutter: number; threshold: number }[] = [];
  const testAt = (column: number, row: number): (typeof tests)[number] => {
    const ring = ringAt(column, row);
    if (ring.count < LEAST_SAMPLES) return { clutter: 0, threshold: Infinity };
    const tail = tails.get(ring.count) ?? tailFor(rate, ring.count);
    tails.set(ring.count, tail);
    return { clutter: law.toIntensity(ring.mean), threshold: law.toIntensity(law.exceeded(ring, tail)) };
  };
  for (let y = begin; y < end; y++) {
    if (y === begin || y % STEP === 0) {
      tests = Array.from({ length: Math.ceil(rows[y].length / STEP) }, (_, column) =>
        testAt(column, Math.floor(y / STEP)),
      );
    }
    for (let x = 0; x < rows[y].length; x++) {
      const { clutter, threshold } = tests[Math.floor(x / STEP)];
      if (rows[y][x] > threshold) addAlarm(runs, x, top + y, clutter, threshold);
    }
  }
  return runs;
}

export const windowCfar: Method<Detector> = defineMethod({
  name: 'window',
  summary: 'against a ring around each pixel; the usual baseline',
  options: {
    ...testOptions,
    guard: whole(0, WINDOW_MARGIN).default(40).describe("Pixels from the tested one to the ring's inner edge,"),
    reach: whole(STEP, WINDOW_MARGIN - STEP)
      .default(60)
      .describe('and to its outer edge. Both are rounded to fours.'),
  },
  create({ falseAlarmRate, clutter, guard, reach }): Detector {
    const [inner, outer] = [Math.round(guard / STEP), Math.round(reach / STEP)];
    if (outer <= inner) throw new UsageError(`detect.reach must be at least ${STEP} more than detect.guard`);
    const law = LAWS[clutter];
    return (window) => scan(window, law, ringsOf(window.rows, law, inner, outer), falseAlarmRate);
  },
});
