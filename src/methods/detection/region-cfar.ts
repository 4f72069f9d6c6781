// A constant-false-alarm-rate test with the clutter of each region, which is what Robinson et al.
// segment for. The report has no detector, so this one is ours.
//
// A pixel is tested against its region's host. Near a border it must pass the test of either side,
// since the border may be a few pixels off. A hosted region also passes whole if its mean does, as
// the mean of a few samples: that finds targets that are large but faint, or clipped in a picture.
import { sizesOf, totalsOf } from '../graph/grouping.js';
import { quantile } from '../maths/vector.js';
import { whole } from '../options.js';
import { defineMethod, type Method } from '../slot.js';
import { fitCensored, LAWS, type Law, tailFor } from './clutter.js';
import { type AlarmRun, addAlarm, type ClutterWindow, type Detector, testOptions } from './detector.js';
import { hostsOf } from './hosts.js';

const MOST_SAMPLES = 16_384;
const LEAST_SAMPLES = 32;
const LEAST_OWN_SHARE = 0.4;
const MEDIAN_SAMPLES = 65;
/** The first fit takes intensities up to this many times the host's median. */
const FIRST_LIMIT = 16;
const BORDER_REACH = 4;
const SAMPLES_IN_A_MEAN = 4;

interface Test {
  readonly clutter: number;
  readonly threshold: number;
  /** For the mean of a region. */
  readonly meanThreshold: number;
}

const NO_TEST: Test = { clutter: 0, threshold: Infinity, meanThreshold: Infinity };

interface Survey {
  /** For each host: intensities from all that it hosts, and a few from itself alone. */
  readonly samples: number[][];
  readonly own: number[][];
  /** For each hosted region. */
  readonly means: Float64Array;
}

/** One pass over the window, taking every pixel of a small host and an even spread of a large one's. */
function survey({ rows, labels, side }: ClutterWindow, hosts: Int32Array): Survey {
  const columns = Math.ceil(rows[0].length / side);
  const hosted = totalsOf({ labels: hosts, count: hosts.length }, sizesOf({ labels, count: hosts.length }));
  const strides = Int32Array.from(hosted, (count) => Math.ceil((count * side * side) / MOST_SAMPLES));
  const waits = new Int32Array(hosts.length);
  const [samples, own] = [0, 1].map(() => Array.from(hosts, (): number[] => []));
  const sums = new Float64Array(hosts.length);
  const counts = new Float64Array(hosts.length);
  for (let cell = 0; cell < labels.length; cell++) {
    const region = labels[cell];
    if (region < 0) continue;
    const host = hosts[region];
    const taken = --waits[host] <= 0;
    if (!taken && host === region) continue;
    if (taken) waits[host] = strides[host];
    const left = (cell % columns) * side;
    const top = Math.floor(cell / columns) * side;
    for (let y = top; y < Math.min(rows.length, top + side); y++) {
      for (let x = left; x < Math.min(rows[y].length, left + side); x++) {
        const value = rows[y][x];
        if (Number.isNaN(value)) continue;
        sums[region] += value;
        counts[region]++;
        if (taken) samples[host].push(value);
        if (taken && host === region) own[host].push(value);
      }
    }
  }
  return { samples, own, means: sums.map((sum, region) => sum / counts[region]) };
}

function testOf(law: Law, rate: number, hosted: readonly number[], own: readonly number[]): Test {
  // Where most of the ground is small regions, they are the clutter.
  const samples = own.length >= LEAST_OWN_SHARE * hosted.length ? own : hosted;
  if (samples.length < LEAST_SAMPLES) return NO_TEST;
  const source = own.length > 0 ? own : samples;
  const few = Array.from(
    { length: MEDIAN_SAMPLES },
    (_, i) => source[Math.floor((i * source.length) / MEDIAN_SAMPLES)],
  );
  const variables = new Float32Array(samples);
  for (let i = 0; i < variables.length; i++) variables[i] = law.toVariable(variables[i]);
  const fit = fitCensored(law, variables, law.toVariable(FIRST_LIMIT * quantile(few, 0.5)));
  const tail = tailFor(rate, samples.length);
  return {
    clutter: law.toIntensity(fit.mean),
    threshold: law.toIntensity(law.exceeded(fit, tail)),
    meanThreshold: law.toIntensity(
      law.exceeded({ ...fit, variance: fit.variance / SAMPLES_IN_A_MEAN }, Math.min(tail, 1e-6)),
    ),
  };
}

/** Whether a value passes the test of every region near a cell. */
function passesNearby(
  { labels, rows, side }: ClutterWindow,
  tests: readonly Test[],
  x: number,
  y: number,
  value: number,
): boolean {
  const columns = Math.ceil(rows[0].length / side);
  const reach = Math.ceil(BORDER_REACH / side);
  for (let row = Math.max(0, y - reach); row <= Math.min(labels.length / columns - 1, y + reach); row++) {
    for (let column = Math.max(0, x - reach); column <= Math.min(columns - 1, x + reach); column++) {
      const region = labels[row * columns + column];
      if (region >= 0 && tests[region] !== NO_TEST && value <= tests[region].threshold) return false;
    }
  }
  return true;
}

/** Gives each pixel of a row the limit of its cell's region. */
function spread(out: Float64Array, labels: Int32Array, limits: Float64Array, side: number): void {
  for (let x = 0, cell = 0; x < out.length; cell++) {
    const limit = labels[cell] < 0 ? Infinity : limits[labels[cell]];
    for (const last = Math.min(out.length, x + side); x < last; x++) out[x] = limit;
  }
}

function firstAbove(row: Float32Array, limits: Float64Array, from: number): number {
  let x = from;
  while (x < row.length && !(row[x] > limits[x])) x++;
  return x;
}

/** `tests` and `values` have each region's test, and its mean if it is hosted. */
function scan(window: ClutterWindow, tests: readonly Test[], values: Float64Array): AlarmRun[] {
  const { top, rows, begin, end, labels, side } = window;
  const width = rows[0].length;
  const columns = Math.ceil(width / side);
  const passed = tests.map((test, region) => values[region] > test.meanThreshold);
  const lowest = Float64Array.from(tests, (test, region) => (passed[region] ? 0 : test.threshold));
  const limits = new Float64Array(width);
  const runs: AlarmRun[] = [];
  for (let y = begin; y < end; y++) {
    const row = rows[y];
    const cellRow = Math.floor(y / side);
    if (y === begin || y % side === 0) spread(limits, labels.subarray(cellRow * columns), lowest, side);
    for (let x = firstAbove(row, limits, 0); x < width; x = firstAbove(row, limits, x + 1)) {
      const column = Math.floor(x / side);
      const region = labels[cellRow * columns + column];
      if (passed[region] || passesNearby(window, tests, column, cellRow, row[x]))
        addAlarm(runs, x, top + y, tests[region].clutter, tests[region].threshold);
    }
  }
  return runs;
}

export const regionCfar: Method<Detector> = defineMethod({
  name: 'region',
  summary: "against the clutter of each pixel's region, with bright outliers censored",
  options: {
    ...testOptions,
    maxArea: whole(1).default(20_000).describe('A region of more pixels than this is never a target itself.'),
  },
  create:
    ({ falseAlarmRate, clutter, maxArea }): Detector =>
    (window) => {
      const hosts = hostsOf(window.graph, maxArea);
      const { samples, own, means } = survey(window, hosts);
      const tests = samples.map((values, host) => testOf(LAWS[clutter], falseAlarmRate, values, own[host]));
      return scan(
        window,
        Array.from(hosts, (host) => tests[host]),
        means.map((mean, region) => (hosts[region] === region ? 0 : mean)),
      );
    },
});
