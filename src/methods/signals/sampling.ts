// Where a signal's windows are cut (Zhao and Itti 2016, Secs. 3.2 and 4.1): at its peaks and valleys, and at even
// steps between those that are far apart. The paper's third detector is read as a scan with hysteresis.
import { drawIndices, seededRandom } from '../maths/random.js';
import { indices } from '../maths/vector.js';

type Signal = ArrayLike<number>;
export type PeakFinder = (signal: Signal, rise: number) => number[];

/** Those of `places` that stand `rise` above the places before and after. */
const standingOut = (signal: Signal, places: readonly number[], rise: number): number[] =>
  places.filter(
    (at, i) =>
      i > 0 && i + 1 < places.length && signal[at] > Math.max(signal[places[i - 1]], signal[places[i + 1]]) + rise,
  );

/** With both ends. A flat top counts once. */
function turningPoints(signal: Signal): number[] {
  const distinct = indices(signal.length).filter((at) => signal[at] !== signal[at - 1]);
  return distinct.filter(
    (at, i) => !((signal[at] - signal[distinct[i - 1]]) * (signal[distinct[i + 1]] - signal[at]) > 0),
  );
}

function prominent(signal: Signal, rise: number): number[] {
  const peaks: number[] = [];
  let low = signal[0];
  let top = -1;
  for (let at = 1; at < signal.length; at++) {
    if (top < 0) {
      low = Math.min(low, signal[at]);
      if (signal[at] > low + rise) top = at;
    } else if (signal[at] > signal[top]) {
      top = at;
    } else if (signal[at] < signal[top] - rise) {
      peaks.push(top);
      [low, top] = [signal[at], -1];
    }
  }
  return peaks;
}

/** The paper's third, second and first. */
export const PEAK_FINDERS = {
  prominent,
  turns: (signal, rise) => standingOut(signal, turningPoints(signal), rise),
  spikes: (signal, rise) => standingOut(signal, indices(signal.length), rise),
} satisfies Record<string, PeakFinder>;

export interface Sampling {
  readonly sampling: 'hybrid' | 'uniform' | 'random';
  readonly peaks: keyof typeof PEAK_FINDERS;
  /** As a share of the signal's range. */
  readonly rise: number;
  readonly stride: number;
  readonly window: number;
}

export function centresOf(signal: Float32Array, { sampling, peaks, rise, stride }: Sampling): number[] {
  const { length } = signal;
  if (sampling === 'random')
    return [...drawIndices(length, Math.max(1, Math.floor(length / stride)), seededRandom(length))];
  const range = signal.reduce((a, b) => Math.max(a, b)) - signal.reduce((a, b) => Math.min(a, b));
  const marks =
    sampling === 'hybrid'
      ? [signal, signal.map((value) => -value)].flatMap((own) => PEAK_FINDERS[peaks](own, rise * range))
      : [];
  return [...new Set([0, ...marks, length - 1])]
    .sort((a, b) => a - b)
    .flatMap((mark, i, all) => {
      const gap = (all[i + 1] ?? mark) - mark;
      const parts = Math.max(1, Math.round(gap / stride));
      return indices(parts).map((part) => mark + Math.round((part * gap) / parts));
    });
}

/** The signal's ends are repeated where a window passes them. */
export function windowsOf(signal: Float32Array, options: Sampling): Float32Array[] {
  if (signal.length === 0) return [];
  return centresOf(signal, options).map((centre) =>
    new Float32Array(options.window).map(
      (_, i) => signal[Math.max(0, Math.min(signal.length - 1, centre + i - (options.window >> 1)))],
    ),
  );
}
