// A constant-false-alarm-rate test with the clutter of each region, which is what Robinson et al.
// segment for. The report has no detector, so this one is ours.
//
// A pixel is tested against its region's host. Near a border it must pass the test of either side,
// since the border may be a few pixels off. A hosted region also passes whole if its mean does, as
// the mean of a few samples: that finds targets that are large but faint, or clipped in a picture.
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
  const cells = new Float64Array(hosts.length);
  for (let i = 0; i < labels.length; i++) if (labels[i] >= 0) cells[labels[i]]++;
  const hosted = new Float64Array(hosts.length);
  for (const [region, host] of hosts.entries()) hosted[host] += cells[region];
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

/** `tests` and `values` have each region's test, and its mean if it is hosted. */
function scan(
  { top, rows, begin, end, labels, side }: ClutterWindow,
  tests: readonly Test[],
  values: Float64Array,
): AlarmRun[] {
  const width = rows[0].length;
  const columns = Math.ceil(width / side);
  const reach = Math.ceil(BORDER_REACH / side);
  const passed = tests.map((test, region) => values[region] > test.meanThreshold);
  const lowest = Float64Array.from(tests, (test, region) => (passed[region] ? 0 : test.threshold));

  function passesNearby(row: number, column: number, value: number): boolean {
    for (let y = Math.max(0, row - reach); y <= Math.min(labels.length / columns - 1, row + reach); y++) {
      for (let x = Math.max(0, column - reach); x <= Math.min(columns - 1, column + reach); x++) {
        const test = tests[labels[y * columns + x]] ?? NO_TEST;
        if (test !== NO_TEST && value <= test.threshold) return false;
      }
    }
    return true;
  }

  const runs: AlarmRun[] = [];
  for (let y = begin; y < end; y++) {
    const row = rows[y];
    const cellRow = Math.floor(y / side);
    for (let column = 0, x = 0; column < columns; column++) {
      const region = labels[cellRow * columns + column];
      const limit = region < 0 ? Infinity : lowest[region];
      for (const last = Math.min(width, x + side); x < last; x++) {
        if (!(row[x] > limit) || !(passed[region] || passesNearby(cellRow, column, row[x]))) continue;
        addAlarm(runs, x, top + y, tests[region].clutter, tests[region].threshold);
      }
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
