// Where a frame lies against the background, from the background's strongest edges. Only differences across
// those edges are compared, and only up to a factor, so a change of light does not matter.

import type { Matrix } from '../../kernels/types.js';
import { quantile } from '../maths/vector.js';
import { valueAt } from '../picture/resize.js';

const CELLS = 500;
/** From an edge to the two pixels that are compared. */
const ARM = 2;
/** An edge must be this many levels high, and this many standard deviations of the noise. */
const LEAST_EDGE = { levels: 6, sigmas: 4 };
const LEAST_LANDMARKS = 24;
/** So many are enough to find the whole pixel. */
const COARSE_LANDMARKS = 120;
/** Stands for an edge of no height, which is divided by. */
const FLAT = 1e-3;
const REFINEMENTS = 3;
/** Pixels. */
const SETTLED = 0.08;
/** A shift must fit better than none by this share, or a passing object could drag the frame along. */
const LEAST_GAIN = 0.15;

/** Pixels, and for each the offset across its edge. */
export interface Landmarks {
  readonly places: Int32Array;
  readonly arms: Int32Array;
}

export interface Alignment {
  /** The background's (x, y) is the frame's (x + dx, y + dy). */
  readonly dx: number;
  readonly dy: number;
  /** The share of the background's edges that are there, and their height in the frame over that in the background. */
  readonly found: number;
  readonly contrast: number;
}

/** The strongest edge of each cell, across or down in turn. None, for a picture with too few. */
export function findLandmarks({ values, rows, columns }: Matrix, reach: number, noise: number): Landmarks {
  const side = Math.max(4, Math.round(Math.sqrt((rows * columns) / CELLS)));
  const margin = reach + ARM + 2;
  const [places, arms]: number[][] = [[], []];
  for (let top = margin, cell = 0; top + side <= rows - margin; top += side, cell = top / side) {
    for (let left = margin; left + side <= columns - margin; left += side) {
      const [across, along] = Math.floor(cell++) % 2 === 0 ? [1, columns] : [columns, 1];
      const arm = ARM * across;
      let best = -1;
      let highest = 3 * Math.max(LEAST_EDGE.levels, LEAST_EDGE.sigmas * noise);
      for (let row = top * columns + left; row < (top + side) * columns; row += 2 * columns) {
        for (let at = row; at < row + side; at++) {
          const after = values[at + arm - along] + values[at + arm] + values[at + arm + along];
          const height = Math.abs(after - values[at - arm - along] - values[at - arm] - values[at - arm + along]);
          if (height <= highest) continue;
          highest = height;
          best = at;
        }
      }
      if (best < 0) continue;
      places.push(best);
      arms.push(arm);
    }
  }
  const count = places.length < LEAST_LANDMARKS ? 0 : places.length;
  return { places: Int32Array.from(places.slice(0, count)), arms: Int32Array.from(arms.slice(0, count)) };
}

function meanAt({ values }: Matrix, places: Int32Array): number {
  let total = 1;
  for (let i = 0; i < places.length; i++) total += values[places[i] - ARM] + values[places[i] + ARM];
  return total;
}

/** The height of each landmark's edge in the image, `offset` pixels from its place. */
function risesOf({ values }: Matrix, { places, arms }: Landmarks, offset: number): Float64Array {
  const rises = new Float64Array(places.length);
  for (let i = 0; i < places.length; i++)
    rises[i] = values[places[i] + offset + arms[i]] - values[places[i] + offset - arms[i]];
  return rises;
}

/** How much of the `usual` edges there is in `now`, which it overwrites. */
function presenceOf(now: Float64Array, usual: Float64Array): Pick<Alignment, 'found' | 'contrast'> {
  const sizes = new Float64Array(now.length);
  for (let i = 0; i < now.length; i++) {
    now[i] /= usual[i] || FLAT;
    sizes[i] = Math.abs(now[i]);
  }
  const contrast = quantile(sizes, 0.5);
  let found = 0;
  for (let i = 0; i < now.length; i++) if (now[i] > contrast / 3 && now[i] > 0.02) found++;
  return { found: found / now.length, contrast };
}

/** The mean, over every `stride`-th landmark, of how much of its edge is missing. It gives up once that is past `limit`. */
function misfit(
  frame: Float32Array,
  { places, arms }: Landmarks,
  usual: Float64Array,
  gain: number,
  offset: number,
  stride: number,
  limit: number,
): number {
  const count = Math.ceil(places.length / stride);
  let total = 0;
  for (let i = 0; i < places.length && total <= limit * count; i += stride) {
    const at = places[i] + offset;
    total += Math.min(1, Math.abs((frame[at + arms[i]] - frame[at - arms[i]]) / (gain * (usual[i] || FLAT)) - 1));
  }
  return total / count;
}

/** A robust Gauss-Newton step on the landmarks' own pixels, along each axis. */
function refined(
  frame: Matrix,
  background: Matrix,
  { places, arms }: Landmarks,
  gain: number,
  shift: number[],
): number[] {
  const { values, columns } = background;
  const [pulls, weights] = [
    [0, 0],
    [1e-9, 1e-9],
  ];
  for (let i = 0; i < places.length; i++) {
    const at = places[i];
    const axis = arms[i] === ARM ? 0 : 1;
    const step = arms[i] / ARM;
    const x = (at % columns) + shift[0];
    const y = Math.floor(at / columns) + shift[1];
    // The bend across the edge is zero at its middle, and does not depend on the level.
    const bend =
      valueAt(frame, x + 1 - axis, y + axis) + valueAt(frame, x - 1 + axis, y - axis) - 2 * valueAt(frame, x, y);
    const error = bend / gain - (values[at + step] + values[at - step] - 2 * values[at]);
    const slope = (values[at + 2 * step] - 2 * values[at + step] + 2 * values[at - step] - values[at - 2 * step]) / 2;
    const weight = 1 / (100 + slope * slope + 4 * error * error);
    pulls[axis] -= weight * slope * error;
    weights[axis] += weight * slope * slope;
  }
  return shift.map((own, axis) => own + Math.max(-0.5, Math.min(0.5, pulls[axis] / weights[axis])));
}

export function align(frame: Matrix, background: Matrix, landmarks: Landmarks, reach: number): Alignment {
  const { places } = landmarks;
  if (places.length === 0) return { dx: 0, dy: 0, found: 1, contrast: 1 };
  const gain = meanAt(frame, places) / meanAt(background, places);
  const usual = risesOf(background, landmarks, 0);
  const stride = Math.ceil(places.length / COARSE_LANDMARKS) | 1;
  let shift = [0, 0];
  let least = (1 - LEAST_GAIN) * misfit(frame.values, landmarks, usual, gain, 0, stride, 1) - 0.01;
  const searching = least > 0.1;
  for (let dy = -reach; dy <= reach && searching; dy++) {
    for (let dx = -reach; dx <= reach; dx++) {
      const own = misfit(frame.values, landmarks, usual, gain, dy * frame.columns + dx, stride, least);
      if (own >= least) continue;
      least = own;
      shift = [dx, dy];
    }
  }
  const { found, contrast } = presenceOf(risesOf(frame, landmarks, shift[1] * frame.columns + shift[0]), usual);
  for (let round = 0, step = 1; reach > 0 && round < REFINEMENTS && step > SETTLED; round++) {
    const next = refined(frame, background, landmarks, Math.max(contrast, 0.05), shift);
    step = Math.hypot(next[0] - shift[0], next[1] - shift[1]);
    shift = next;
  }
  return { dx: shift[0], dy: shift[1], found, contrast };
}
