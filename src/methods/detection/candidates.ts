// A group of alarms may be a target, or a target with its wake and sidelobes, or several side by side.
// Its candidates are itself and its parts at rising levels of smoothed amplitude: a tree.
import { quantile } from '../maths/vector.js';
import { areaOf, connect, type Run } from './blobs.js';
import type { AlarmRun } from './detector.js';

/** Intensity around some groups, with NaN for no data. */
export interface Surroundings {
  readonly top: number;
  readonly rows: readonly Float32Array[];
}

export interface Candidate {
  readonly runs: readonly Run[];
  readonly area: number;
  /** The place of the candidate that it is part of, which comes before it. The whole group has -1. */
  readonly parent: number;
  /** Its level, as a share of the group's brightest. */
  readonly level: number;
}

const SMOOTHING_REACH = 2;
const LEVELS = [0.3, 0.45, 0.6, 0.75, 0.9];
/** Amplitude is clipped at this quantile of the group's, as a picture would be, so that one glint does not set the levels. */
const BRIGHTEST = 0.85;
const LEAST_AREA = 12;
/** A part with more of its parent's area than this is no new candidate. */
const NEARLY_ALL = 0.85;

export function intensitiesOf(runs: readonly Run[], { top, rows }: Surroundings): Float32Array {
  const values = new Float32Array(areaOf(runs));
  let at = 0;
  for (const { y, x0, x1 } of runs) {
    const row = rows[y - top];
    for (let x = x0; x < x1; x++) values[at++] = row[x];
  }
  return values;
}

interface SmoothRun extends Run {
  /** Where its first pixel is among the group's. */
  readonly at: number;
}

function smooth(runs: readonly SmoothRun[], { top, rows }: Surroundings, clip: number): Float32Array {
  const side = 2 * SMOOTHING_REACH + 1;
  const values = new Float32Array(areaOf(runs));
  for (const { y, x0, x1, at } of runs) {
    for (let x = Math.max(0, x0 - SMOOTHING_REACH); x < Math.min(rows[0].length, x1 + SMOOTHING_REACH); x++) {
      let column = 0;
      for (
        let row = Math.max(0, y - top - SMOOTHING_REACH);
        row <= Math.min(rows.length - 1, y - top + SMOOTHING_REACH);
        row++
      ) {
        column += Math.sqrt(Math.min(1, rows[row][x] / clip)) || 0;
      }
      for (let near = Math.max(x0, x - SMOOTHING_REACH); near <= Math.min(x1 - 1, x + SMOOTHING_REACH); near++) {
        values[at + near - x0] += column / side ** 2;
      }
    }
  }
  return values;
}

function runsAbove(runs: readonly SmoothRun[], values: Float32Array, level: number): SmoothRun[] {
  const kept: SmoothRun[] = [];
  for (const { y, x0, x1, at } of runs) {
    for (let x = x0; x < x1; x++) {
      const start = x;
      while (x < x1 && values[at + x - x0] >= level) x++;
      if (x > start) kept.push({ y, x0: start, x1: x, at: at + start - x0 });
    }
  }
  return kept;
}

export function candidatesOf(group: readonly AlarmRun[], around: Surroundings): Candidate[] {
  const candidates: Candidate[] = [{ runs: group, area: areaOf(group), parent: -1, level: 0 }];
  if (candidates[0].area < 2 * LEAST_AREA) return candidates;
  let count = 0;
  const runs = group.map(({ y, x0, x1 }) => {
    count += x1 - x0;
    return { y, x0, x1, at: count - (x1 - x0) };
  });
  const values = smooth(runs, around, quantile(intensitiesOf(group, around), BRIGHTEST));

  function split(whole: readonly SmoothRun[], parent: number, depth: number): void {
    if (depth === LEVELS.length) return;
    for (const part of connect(runsAbove(whole, values, LEVELS[depth]), 0)) {
      const area = areaOf(part);
      if (area < LEAST_AREA) continue;
      const isNew = area <= NEARLY_ALL * candidates[parent].area;
      split(part, isNew ? candidates.push({ runs: part, area, parent, level: LEVELS[depth] }) - 1 : parent, depth + 1);
    }
  }

  split(runs, 0, 0);
  return candidates;
}

/** The best candidate, and then each next best of at least `least` that shares no pixel with one already chosen. */
export function chooseAmong(candidates: readonly Candidate[], scores: readonly number[], least: number): number[] {
  const chosen: number[] = [];
  const [isChosen, holdsChosen] = [0, 1].map(() => new Uint8Array(candidates.length));
  for (const place of [...scores.keys()].sort((a, b) => scores[b] - scores[a])) {
    if (chosen.length > 0 && scores[place] < least) break;
    const line: number[] = [];
    for (let at = place; at >= 0; at = candidates[at].parent) line.push(at);
    if (holdsChosen[place] || line.some((at) => isChosen[at])) continue;
    chosen.push(place);
    isChosen[place] = 1;
    for (const at of line) holdsChosen[at] = 1;
  }
  return chosen;
}
