// Mel-frequency cepstra of the sound track (Inoue 2014, Sec. 3.2.2): every 10 ms, 12 coefficients, their
// first and second derivatives, and the two derivatives of the log-power. None depends on loudness.
// Digital silence gives no descriptor, so a mute track is the same as none.
import type { Matrix } from '../../kernels/types.js';
import { type Descriptors, listOfDescriptors } from '../descriptors.js';
import { dotRows, zeros } from '../maths/matrix.js';
import { dot } from '../maths/vector.js';
import { SOUND_RATE } from '../picture/frame.js';
import { defineMethod, type Method } from '../slot.js';
import type { Features, Timeline } from './features.js';

const WINDOW = 400;
const HOP = 160;
const FREQUENCIES = 256;
const FILTERS = 26;
const CEPSTRA = 12;
const PRE_EMPHASIS = 0.97;
/** The mean square, in 16-bit steps, below which a window is silent. */
const SILENCE = 1;
/** Derivatives are slopes fitted to two windows on each side. */
const SLOPE = [-0.2, -0.1, 0, 0.1, 0.2];
const CONTEXT = 2 * SLOPE.length - 1;
const DIMS = 3 * CEPSTRA + 2;

interface State {
  /** Samples that no whole window has started at yet. */
  pending: Float32Array;
  /** The latest windows' cepstra, each with its log-power last. */
  recent: Float32Array[];
}

function tabulate(rows: number, columns: number, value: (row: number, column: number) => number): Matrix {
  const table = zeros(rows, columns);
  return { ...table, values: table.values.map((_, i) => value(Math.floor(i / columns), i % columns)) };
}

const melOf = (hertz: number): number => 1127 * Math.log1p(hertz / 700);

function makeTables(): Record<'fourier' | 'filters' | 'cosines', Matrix> {
  const hamming = (t: number): number => 0.54 - 0.46 * Math.cos((2 * Math.PI * t) / (WINDOW - 1));
  const place = (bin: number): number =>
    ((FILTERS + 1) * melOf((bin * SOUND_RATE) / 2 / FREQUENCIES)) / melOf(SOUND_RATE / 2);
  return {
    // A window is short enough for a plain product, of each frequency's cosine and sine, to serve as its transform.
    fourier: tabulate(
      2 * FREQUENCIES,
      WINDOW,
      (row, t) => hamming(t) * Math.cos((Math.PI * (row >> 1) * t) / FREQUENCIES - (row % 2) * (Math.PI / 2)),
    ),
    filters: tabulate(FILTERS, FREQUENCIES, (filter, bin) => Math.max(0, 1 - Math.abs(place(bin) - filter - 1))),
    cosines: tabulate(
      CEPSTRA,
      FILTERS,
      (n, filter) => Math.sqrt(2 / FILTERS) * Math.cos((Math.PI * (n + 1) * (filter + 0.5)) / FILTERS),
    ),
  };
}

let tables: ReturnType<typeof makeTables> | undefined;

function cepstrumOf(samples: Float32Array): Float32Array {
  tables ??= makeTables();
  const emphasised = samples.map((sample, t) => sample - PRE_EMPHASIS * samples[Math.max(0, t - 1)]);
  const waves = dotRows(tables.fourier, emphasised);
  const powers = new Float32Array(FREQUENCIES).map((_, bin) => waves[2 * bin] ** 2 + waves[2 * bin + 1] ** 2);
  const bands = dotRows(tables.filters, powers).map((power) => Math.log(power + SILENCE));
  return Float32Array.of(...dotRows(tables.cosines, bands), Math.log(dot(samples, samples)));
}

function slopeOf(windows: readonly Float32Array[]): Float32Array {
  return windows[0].map((_, d) => SLOPE.reduce((total, weight, t) => total + weight * windows[t][d], 0));
}

/** Of the middle window. */
function descriptorOf(recent: readonly Float32Array[]): Float32Array {
  const slopes = SLOPE.map((_, first) => slopeOf(recent.slice(first)));
  return Float32Array.of(
    ...recent[CONTEXT >> 1].subarray(0, CEPSTRA),
    ...slopes[SLOPE.length >> 1],
    ...slopeOf(slopes),
  );
}

const timeline: Timeline<State> = {
  needs: 'sound',
  start: () => ({ pending: new Float32Array(0), recent: [] }),
  step(state, { sound }): Descriptors | undefined {
    if (!sound) return undefined;
    const samples = new Float32Array(state.pending.length + sound.length);
    samples.set(state.pending);
    samples.set(sound, state.pending.length);
    const rows: Float32Array[] = [];
    let at = 0;
    for (; at + WINDOW <= samples.length; at += HOP) {
      const window = samples.subarray(at, at + WINDOW);
      state.recent =
        dot(window, window) < SILENCE * WINDOW ? [] : [...state.recent, cepstrumOf(window)].slice(-CONTEXT);
      if (state.recent.length === CONTEXT) rows.push(descriptorOf(state.recent));
    }
    state.pending = samples.slice(at);
    return rows.length > 0 ? listOfDescriptors(DIMS, rows, new Float32Array(2 * rows.length).fill(0.5)) : undefined;
  },
};

export const mfcc: Method<Features> = defineMethod({
  name: 'mfcc',
  summary: 'cepstra of the sound track',
  options: {},
  suits: { project: { dims: 32 }, codebook: { size: 32 } },
  create: (): Features => ({ dims: DIMS, describe: () => listOfDescriptors(DIMS, [], []), timeline }),
});
